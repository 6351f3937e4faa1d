//! Builds and tests the Python package, in virtual environments under the target folder.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Result, root, run, target, tools};

const BUILDING: &str = "crates/python/requirements.txt";

pub struct Environment(PathBuf);

impl Environment {
    /// That of this name, with what builds the package and what some more files require.
    pub fn new(name: &str, requirements: &[&str]) -> Result<Self> {
        let own = Self(target().join(name).join("bin"));
        if !own.0.join("pip").exists() {
            tools::ensure(tools::PYTHON)?;
            run(Command::new("python3").args(["-m", "venv"]).arg(target().join(name)))?;
        }
        run(own.pip()?.args([BUILDING].iter().chain(requirements).flat_map(|file| ["--requirement", file])))?;
        Ok(own)
    }

    pub fn command(&self, program: &str) -> Result<Command> {
        let others = env::var_os("PATH").unwrap_or_default();
        let mut command = Command::new(self.0.join(program));
        command.current_dir(root()).env("CARGO_TARGET_DIR", target());
        command.env("PATH", env::join_paths([self.0.clone()].into_iter().chain(env::split_paths(&others)))?);
        Ok(command)
    }

    fn pip(&self) -> Result<Command> {
        let mut command = self.command("python")?;
        command.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
        Ok(command)
    }

    /// Installs the package, as built with one of Cargo's profiles.
    pub fn install(&self, profile: &str) -> Result {
        eprintln!("Building the Python package");
        let mut pip = self.pip()?;
        pip.args(["--no-build-isolation", "--no-deps", "--force-reinstall", "."]);
        run(pip.env("MATURIN_PEP517_ARGS", format!("--profile {profile}")))
    }
}

pub fn test(arguments: &[String]) -> Result {
    let environment = Environment::new("python", &[])?;
    environment.install("dev")?;
    run(environment.command("python")?.args(["-m", "pytest", "--quiet"]).args(arguments))?;
    if env::var_os("FOXREL_BLESS").is_some() {
        // The tests may have rewritten the stubs.
        environment.install("dev")?;
    }
    run(environment.command("python")?.args(["-m", "mypy.stubtest", "--mypy-config-file", "pyproject.toml", "foxrel"]))
}

/// Writes a wheel and a source distribution to a folder.
pub fn package(folder: &Path) -> Result {
    let environment = Environment::new("python", &[])?;
    ["sdist", "build"]
        .iter()
        .try_for_each(|task| run(environment.command("maturin")?.args([task, "--out"]).arg(folder)))
}
