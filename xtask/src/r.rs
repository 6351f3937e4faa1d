//! Builds and checks the R package. Its source package carries the Rust workspace as an archive.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Result, build_command, root, run, target, tools};

/// What Cargo needs to read the workspace and to build the library.
const WORKSPACE: [&str; 8] =
    ["Cargo.toml", "Cargo.lock", "README.md", "LICENSE-APACHE", "LICENSE-MIT", "crates", "fuzz", "xtask"];
const LEFT_OUT: [&str; 7] =
    ["tests", "target", "corpus", "artifacts", "crates/python/foxrel", "crates/r/src", "*.Rcheck"];

const FROM_CRAN: &str = "\
    wanted <- c('survival', 'fitdistrplus', 'knitr', 'rmarkdown', 'testthat'); \
    wanted <- setdiff(wanted, rownames(installed.packages())); \
    if (length(wanted)) install.packages(wanted, .libPaths()[1], repos = 'https://cloud.r-project.org')";

fn folder() -> PathBuf {
    target().join("r")
}

/// R installs the package to build its vignette, and again to check it. Both share the quick build of the tests.
fn r(program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder()).env("R_LIBS", folder().join("library"));
    command.env("CARGO_TARGET_DIR", target()).env("FOXREL_PROFILE", "dev");
    // The package is in UTF-8, of which R CMD check warns where there is no locale.
    command.env("LANG", std::env::var_os("LANG").unwrap_or_else(|| "C.UTF-8".into()));
    command
}

/// Builds the source package, and returns its path.
fn build() -> Result<PathBuf> {
    let source = folder().join("foxrel");
    tools::ensure(tools::R)?;
    fs::create_dir_all(folder().join("library"))?;
    run(r("Rscript").args(["-e", FROM_CRAN]))?;
    if source.exists() {
        fs::remove_dir_all(&source)?;
    }
    run(Command::new("cp").arg("-R").arg(root().join("crates/r")).arg(&source))?;
    fs::create_dir(source.join("tools"))?;
    let mut tar = Command::new("tar");
    tar.current_dir(root()).arg("-czf").arg(source.join("tools/rust.tar.gz"));
    run(tar.args(LEFT_OUT.map(|pattern| format!("--exclude={pattern}"))).args(WORKSPACE))?;
    run(r("R").args(["CMD", "build", "foxrel"]))?;
    Ok(folder().join(concat!("foxrel_", env!("CARGO_PKG_VERSION"), ".tar.gz")))
}

pub fn test() -> Result {
    let (command, package) = (build_command()?, build()?);
    let mut check = r("R");
    check.args(["CMD", "check", "--no-manual"]).arg(package);
    run(check.env("FOXREL_CHECKOUT", root()).env("FOXREL_COMMAND", command))?;
    match fs::read_to_string(folder().join("foxrel.Rcheck/00check.log"))?.contains("WARNING") {
        true => Err("R CMD check has a warning".into()),
        false => Ok(()),
    }
}

/// Writes the source package to a folder.
pub fn package(to: &Path) -> Result {
    let built = build()?;
    fs::copy(&built, to.join(built.file_name().unwrap_or_default()))?;
    Ok(())
}
