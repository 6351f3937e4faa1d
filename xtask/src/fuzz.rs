//! Builds a target in `fuzz` with coverage counters, and runs it under libFuzzer.

use std::fs;
use std::process::Command;

use crate::{Result, cargo, root, run, target};

const FLAGS: &str = "-Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=3 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

/// The first inputs: the reference cases' models, or a few data files, each after a byte for its flags.
fn seeds(name: &str) -> Result<Vec<String>> {
    if name == "reader" {
        let files = [
            "time,status,count\n12.5,1,2\n40,0,1\n",
            "Title\n# note\nZeit;Censored\n(h);\n1,5;yes\n1.200,0;no\n",
            "left\tright\tentry\n0\t5\t0\n5\t\t1\n",
            "x <- c(1.5, 2.5+, <3,\n4 and 5)\n",
            "\u{feff}sep=|\n\"id\"|\"life\"|R\n#1|7|2\nTotal|7|0\n",
        ];
        return Ok(files.map(|file| format!("9{file}")).into());
    }
    let mut models = vec!["f(a, b) = if(0 < a <= 1, [a, (b, 2i)], \"x\") # c\ng = t -> -t**2; g(1e-3)".to_owned()];
    for file in ["models", "specfun"] {
        let text = fs::read_to_string(root().join(format!("tests/reference/{file}.jsonl")))?;
        let model = |line: &str| Some(line.split_once("\"expr\": \"")?.1.split_once("\", ")?.0.replace("\\\"", "\""));
        models.extend(text.lines().filter_map(model));
    }
    Ok(models)
}

pub fn fuzz(arguments: &[String]) -> Result {
    let [name, rest @ ..] = arguments else { return Err("name a target: language or reader".into()) };
    let version = String::from_utf8(cargo(&["-vV"]).output()?.stdout)?;
    let host = version.lines().find_map(|line| line.strip_prefix("host: ")).ok_or("cargo names no host")?;
    // With a named target, the flags leave build scripts alone.
    let mut build = cargo(&["build", "--package", "foxrel-fuzz", "--features", "libfuzzer", "--target", host]);
    run(build.env("RUSTFLAGS", FLAGS))?;
    let corpus = target().join("fuzz").join(name);
    fs::create_dir_all(&corpus)?;
    for (index, seed) in seeds(name)?.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed)?;
    }
    let mut fuzzer = Command::new(target().join(host).join("debug").join(name));
    fuzzer.current_dir(target().join("fuzz")).args(["-max_total_time=600", "-max_len=600", "-timeout=60"]);
    run(fuzzer.args(rest).arg(corpus))
}
