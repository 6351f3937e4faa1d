//! Finds the programs that a task needs, and installs those that are missing.

use std::io::{self, IsTerminal};
use std::process::{Command, Stdio};

use crate::{Result, run};

pub struct Tool {
    /// A command that succeeds if the tool is there.
    probe: &'static [&'static str],
    /// Its package on most systems, if it has one.
    package: Option<&'static str>,
    debian: &'static [&'static str],
}

/// GMP and MPFR are compiled from source. There is a C compiler already, since Rust needs one to link.
pub const BUILD: &[Tool] = &[
    Tool { probe: &["m4", "--version"], package: Some("m4"), debian: &["m4"] },
    Tool { probe: &["make", "--version"], package: Some("make"), debian: &["make"] },
    Tool { probe: &["diff", "--version"], package: Some("diffutils"), debian: &["diffutils"] },
];

pub const PYTHON: &[Tool] = &[Tool {
    probe: &["python3", "-c", "import ensurepip, venv"],
    package: Some("python3"),
    debian: &["python3", "python3-venv"],
}];

/// R, and what its package needs to be built and checked. Outside Debian and its kin, R's own packages come from CRAN.
pub const R: &[Tool] = &[
    Tool { probe: &["R", "CMD", "config", "CC"], package: Some("R"), debian: &["r-base-dev"] },
    Tool { probe: &["pandoc", "--version"], package: Some("pandoc"), debian: &["pandoc"] },
    Tool { probe: &["qpdf", "--version"], package: Some("qpdf"), debian: &["qpdf"] },
    Tool {
        probe: &["Rscript", "-e", "find.package(c('survival', 'fitdistrplus', 'knitr', 'rmarkdown', 'testthat'))"],
        package: None,
        debian: &["r-cran-survival", "r-cran-fitdistrplus", "r-cran-knitr", "r-cran-rmarkdown", "r-cran-testthat"],
    },
];

const MANAGERS: &[&[&str]] = &[
    &["apt-get", "install", "--yes", "--no-install-recommends"],
    &["dnf", "install", "--assumeyes"],
    &["zypper", "--non-interactive", "install"],
    &["pacman", "--sync", "--needed", "--noconfirm"],
    &["apk", "add"],
    &["brew", "install"],
];

fn succeeds(words: &[&str]) -> bool {
    Command::new(words[0])
        .args(&words[1..])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

fn is_root() -> bool {
    Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout.trim_ascii() == b"0")
}

/// Whether to go ahead. A terminal is asked. With none, nobody can agree to sudo.
fn is_allowed(needs_sudo: bool) -> Result<bool> {
    if !io::stdin().is_terminal() {
        return Ok(!needs_sudo);
    }
    eprint!("Run that now? [y/N] ");
    let answer = io::stdin().lines().next().transpose()?.unwrap_or_default();
    Ok(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()))
}

/// Installs the missing ones of `tools`.
pub fn ensure(tools: &[Tool]) -> Result {
    let missing: Vec<&Tool> = tools.iter().filter(|tool| !succeeds(tool.probe)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let manager = MANAGERS.iter().copied().find(|manager| succeeds(&[manager[0], "--version"]));
    let debian = manager.is_some_and(|manager| manager[0] == "apt-get");
    let packages: Vec<&str> =
        missing.iter().flat_map(|tool| if debian { tool.debian } else { tool.package.as_slice() }).copied().collect();
    if packages.is_empty() {
        return Ok(());
    }
    let by_hand = || format!("install {}, and run this again", packages.join(", "));
    let manager = manager.ok_or_else(by_hand)?;
    let sudo: &[&str] = if is_root() || manager[0] == "brew" { &[] } else { &["sudo"] };
    let install = [sudo, manager, &packages].concat();
    eprintln!("Some programs are missing. This installs them: {}", install.join(" "));
    if !is_allowed(!sudo.is_empty())? {
        return Err(by_hand().into());
    }
    let execute = |words: &[&str]| run(Command::new(words[0]).args(&words[1..]).stdout(io::stderr()));
    if debian {
        // One unreachable source need not stop the installation.
        execute(&[sudo, &["apt-get", "update"]].concat()).unwrap_or_else(|error| eprintln!("warning: {error}"));
    }
    execute(&install).map_err(|error| format!("{error}: {}", by_hand()).into())
}
