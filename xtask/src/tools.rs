//! Finds the programs that a task needs, and installs those that are missing.

use std::io::{self, IsTerminal};
use std::process::{Command, Stdio};

use crate::{Result, run};

pub struct Tool {
    /// A command that succeeds if the tool is there.
    probe: &'static [&'static str],
    package: &'static str,
    /// What Debian needs besides.
    debian: Option<&'static str>,
}

/// GMP and MPFR are compiled from source.
pub const BUILD: &[Tool] = &[
    Tool { probe: &["m4", "--version"], package: "m4", debian: None },
    Tool { probe: &["make", "--version"], package: "make", debian: None },
    Tool { probe: &["cc", "--version"], package: "gcc", debian: Some("libc6-dev") },
    Tool { probe: &["diff", "--version"], package: "diffutils", debian: None },
];

pub const PYTHON: &[Tool] =
    &[Tool { probe: &["python3", "-c", "import ensurepip, venv"], package: "python3", debian: Some("python3-venv") }];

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

/// Installs the missing ones of `tools`. On a terminal it asks first.
pub fn ensure(tools: &[Tool]) -> Result {
    let missing: Vec<&Tool> = tools.iter().filter(|tool| !succeeds(tool.probe)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.iter().map(|tool| tool.package).collect::<Vec<_>>().join(", ");
    let by_hand = || format!("install {names}, and run this again");
    let manager = *MANAGERS.iter().find(|manager| succeeds(&[manager[0], "--version"])).ok_or_else(by_hand)?;
    let (debian, interactive) = (manager[0] == "apt-get", io::stdin().is_terminal());
    let packages = missing.iter().flat_map(|tool| [Some(tool.package), tool.debian.filter(|_| debian)]).flatten();
    let sudo: &[&str] = match interactive {
        _ if is_root() || manager[0] == "brew" => &[],
        true => &["sudo"],
        false => &["sudo", "--non-interactive"],
    };
    let install: Vec<&str> = [sudo, manager].concat().into_iter().chain(packages).collect();
    eprintln!("This needs {names}. Installing with: {}", install.join(" "));
    if interactive {
        eprint!("Go ahead? [Y/n] ");
        let answer = io::stdin().lines().next().transpose()?.ok_or_else(by_hand)?;
        if !["", "y", "yes"].contains(&answer.trim().to_lowercase().as_str()) {
            return Err(by_hand().into());
        }
    }
    let execute = |words: &[&str]| run(Command::new(words[0]).args(&words[1..]).stdout(io::stderr()));
    if debian {
        // One unreachable source need not stop the installation.
        execute(&[sudo, &["apt-get", "update"]].concat()).unwrap_or_else(|error| eprintln!("warning: {error}"));
    }
    execute(&install).map_err(|error| format!("{error}: {}", by_hand()).into())
}
