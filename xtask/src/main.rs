//! `cargo xtask demo | test | python | r | package | verify | bench | api | fuzz`.

mod api;
mod fuzz;
mod python;
mod r;
mod tools;

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "\
usage: cargo xtask COMMAND

  demo     build foxrel, and print Mathai and Princy's table at 30 digits
  test     run every test; with further arguments, which go to `cargo test`, only Rust's
  python   test the Python package; further arguments go to pytest
  r        check and test the R package
  package  build a wheel, a source distribution and an R source package in target/packages
  verify   compare the papers' printed tables with computed values
  bench    time foxrel beside its peers; further arguments name the comparisons
  api      check that the crates still offer all that tests/promises/api.txt lists
  fuzz     fuzz `language` or `reader` for ten minutes; further arguments go to libFuzzer";

fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn target() -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), |directory| root().join(directory))
}

fn cargo(arguments: &[&str]) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root()).args(arguments);
    command
}

fn run(command: &mut Command) -> Result {
    let name = command.get_program().display().to_string();
    let status = command.status().map_err(|error| format!("cannot run {name}: {error}"))?;
    if status.success() { Ok(()) } else { Err(format!("{name} ended with {status}").into()) }
}

/// Builds the command, and returns its path.
fn build_command() -> Result<PathBuf> {
    // With an example, the dependencies get the features that they have in the tests, which can then use this build.
    run(&mut cargo(&["build", "--workspace", "--bin", "foxrel", "--example", "worker"]))?;
    Ok(target().join("debug/foxrel"))
}

fn test(arguments: &[String]) -> Result {
    run(cargo(&["test", "--workspace"]).args(arguments))?;
    if arguments.is_empty() { python::test(&[]).and_then(|()| r::test()) } else { Ok(()) }
}

fn package() -> Result {
    let folder = target().join("packages");
    std::fs::create_dir_all(&folder)?;
    python::package(&folder).and_then(|()| r::package(&folder))?;
    println!("The packages are in {}", folder.canonicalize()?.display());
    Ok(())
}

fn demo() -> Result {
    let command = build_command()?;
    let foxrel = || Command::new(&command);
    println!("Mathai and Princy, Table 1: P(strength > stress) for two pathway laws\n");
    run(foxrel().current_dir(root()).args(["eval", "--digits", "30", "--file", "examples/mathai-princy.fox"]))?;
    let ninth = foxrel().args(["eval", "reliability(Pathway(0.0001, 2, 0.6, 1.9), Pathway(6, 2, 2, 0.9))"]).output()?;
    if ninth.status.code() != Some(1) {
        return Err("the table's ninth row should have been refused".into());
    }
    let message = String::from_utf8_lossy(&ninth.stderr);
    println!(
        "\nThe ninth row is refused. {}",
        message.lines().next().unwrap_or_default().trim_start_matches("error: ")
    );
    Ok(())
}

fn bench(names: &[String]) -> Result {
    run(&mut cargo(&["build", "--release", "--bin", "foxrel", "--example", "worker"]))?;
    let environment = python::Environment::new("peers", &["benches/peers/requirements.txt"])?;
    if names.is_empty() || names.iter().any(|name| name == "python") {
        environment.install("extension")?;
    }
    run(environment.command("python")?.arg("benches/peers/compare.py").args(names))
}

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let task: fn(&[String]) -> Result = match arguments.first().map(String::as_str) {
        Some("demo") => |_| demo(),
        Some("test") => test,
        Some("python") => python::test,
        Some("r") => |_| r::test(),
        Some("package") => |_| package(),
        Some("verify") => |_| {
            run(&mut cargo(&[
                "test",
                "--workspace",
                "--test",
                "published",
                "--",
                "--nocapture",
                "--test-threads",
                "1",
                "--quiet",
            ]))
        },
        Some("bench") => bench,
        Some("fuzz") => fuzz::fuzz,
        Some("api") => |_| api::check(),
        asked => {
            eprintln!("{USAGE}");
            return if matches!(asked, Some("help" | "--help" | "-h")) { ExitCode::SUCCESS } else { 2.into() };
        }
    };
    match tools::ensure(tools::BUILD).and_then(|()| task(&arguments[1..])) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
