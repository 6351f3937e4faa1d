//! A study's folder: the same results however it is filled, and whole in every later release.

mod common;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use common::{Run, SMALL_STUDY as SMALL, file, foxrel, path, run_on};
use serde_json::Value;
use tempfile::TempDir;

fn saved(study: &str, folder: &Path, flags: &str) -> Run {
    run_on(study, &format!("study FILE --format csv --out '{}' {flags}", folder.display()))
}

#[test]
fn threads_shards_and_kills_change_no_byte() {
    let study = SMALL.replace("= 25", "= 600");
    let expected = run_on(&study, "study FILE --format csv --threads 1").out;
    assert_eq!(run_on(&study, "study FILE --format csv --threads 2").out, expected);
    let [shards, killed] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    for index in [3, 1, 4, 2] {
        let run = saved(&study, shards.path(), &format!("--shard {index}/4"));
        assert!(run.status == 0 && run.out.is_empty(), "{}", run.err);
    }
    let count = |folder: &Path| folder.read_dir().unwrap().count();
    assert_eq!((count(shards.path()), saved(&study, shards.path(), "").out), (121, expected.clone()));
    let (source, mut uniform) = (file(&study), dists::uniforms(1, 0));
    for _ in 0..8 {
        let mut command = Command::new(env!("CARGO_BIN_EXE_foxrel"));
        command.arg("study").arg(&source).arg("--out").arg(killed.path()).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        std::thread::sleep(Duration::from_secs_f64(0.08 * uniform()));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    assert_eq!(saved(&study, killed.path(), "").out, expected);
}

#[test]
fn a_folder_is_refused_once_the_study_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let first = saved(SMALL, folder.path(), "").out;
    assert_eq!(saved(&format!("# A remark\n{}", SMALL.replace("(X, 1)", "(X,1.0)")), folder.path(), "").out, first);
    for (old, new) in [("2.5", "2.6"), ("type1(1)", "type1(2)"), ("sf(", "cdf("), ("sizes", "seed = 2\nsizes")] {
        let run = saved(&SMALL.replace(old, new), folder.path(), "");
        assert!(run.status == 2 && run.err.contains("another study"), "{new}: {}", run.err);
    }
    let block = folder.path().join("design-2-from-11.json");
    let text = std::fs::read_to_string(&block).unwrap();
    let digit = text.find("[[").map(|at| at + text[at..].find(['1', '2', '3']).unwrap()).unwrap();
    let cases = [
        (text[..99].into(), "damaged"),
        (text.replace("\"format\":2", "\"format\":99"), "format 99"),
        (text.replace("\"format\":2", "\"format\":1").replacen("converged", "local", 1), "checksum"),
        (format!("{}4{}", &text[..digit], &text[digit + 1..]), "checksum"),
        (std::fs::read_to_string(folder.path().join("design-2-from-1.json")).unwrap(), "a copy of another"),
    ];
    for (contents, words) in cases {
        std::fs::write(&block, contents).unwrap();
        let run = saved(SMALL, folder.path(), "");
        assert!(run.status == 2 && run.err.contains(words) && run.err.contains("from-11"), "{words}: {}", run.err);
    }
    assert!(text.contains(concat!("\"version\":\"", env!("CARGO_PKG_VERSION"))));
}

#[test]
fn a_finished_study_gains_replicates() {
    let folder = tempfile::tempdir().unwrap();
    let study = |count: u32| {
        format!("replicates = {count}\nsizes = [4]\n[samples.X]\ntruth = 'Exponential(2)'\nmodel = 'Exponential'")
    };
    let first = || std::fs::metadata(folder.path().join("design-1-from-21.json")).unwrap().modified().unwrap();
    let written = (saved(&study(25), folder.path(), "").status == 0).then(first);
    for count in [47, 2700, 33] {
        assert_eq!(saved(&study(count), folder.path(), "").out, run_on(study(count), "study FILE --format csv").out);
    }
    assert_eq!(written, Some(first()));
}

/// A copy of a stored folder, and a way to run its study, with some changes, in any folder.
fn stored(format: u32) -> (TempDir, impl Fn(&Path, &[[&str; 2]]) -> Run) {
    let (stored, copy) = (path(&format!("tests/stored/format-{format}")), tempfile::tempdir().unwrap());
    for entry in stored.join("results").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), copy.path().join(entry.file_name())).unwrap();
    }
    let run = move |folder: &Path, changes: &[[&str; 2]]| {
        let study = std::fs::read_to_string(stored.join("study.toml")).unwrap();
        let study = changes.iter().fold(study, |study, [old, new]| study.replace(old, new));
        let model = stored.join("model.fox");
        run_on(study, &format!("study FILE --file '{}' --out '{}'", model.display(), folder.display()))
    };
    (copy, run)
}

fn table(format: u32) -> String {
    std::fs::read_to_string(path(&format!("tests/stored/format-{format}/table.txt"))).unwrap()
}

/// Each folder was written by the release that brought its format. It must never be written again.
#[test]
fn results_in_every_format_open_whole() {
    for format in [1, 2] {
        let (copy, run) = stored(format);
        let run = run(copy.path(), &[]);
        assert_eq!((run.out, copy.path().read_dir().unwrap().count()), (table(format), 5), "{}", run.err);
    }
}

#[test]
fn a_folder_of_format_1_resumes_and_grows_on_any_cpu() {
    let ((copy, run), fresh) = (stored(1), tempfile::tempdir().unwrap());
    let place = |name: &str| copy.path().join(name);
    let description = std::fs::read_to_string(place("study.json")).unwrap();
    std::fs::write(place("study.json"), description.replace("at 3e-1", "at 3.0000000000000004e-1")).unwrap();
    std::fs::remove_file(place("design-1-from-11.json")).unwrap();
    let resumed = run(copy.path(), &[]);
    assert!(resumed.out == table(1) && resumed.err.contains("releases 0.1.0 and"), "{}{}", resumed.out, resumed.err);
    assert!(
        resumed.err.contains("warning: for R by mle at n = 6, b0 = 0.8 and 1 more of the rows, the intervals are W")
    );
    let more = ["= 12", "= 14"];
    let grown = run(copy.path(), &[more]).out;
    for (row, change) in [(" b ", ["R =", "# R ="]), (" R ", ["profile", "wald"])] {
        let words = |table: &str| -> Vec<String> {
            table.lines().filter(|line| line.contains(row)).flat_map(str::split_whitespace).map(Into::into).collect()
        };
        assert_eq!(words(&grown), words(&run(&fresh.path().join(row), &[more, change]).out));
        assert_ne!(words(&grown), words(&table(1)));
    }
    std::fs::copy(place("design-1-from-1.json"), place("design-2-from-1.json")).unwrap();
    assert!(run(copy.path(), &[]).err.contains("are the same"));
}

/// These values are a record, not a truth. If one changes, old results can no longer be resumed.
#[test]
fn every_random_stream_is_as_it_was() {
    let ((_, run), fresh) = (stored(2), tempfile::tempdir().unwrap());
    assert_eq!(run(fresh.path(), &[]).out, table(2));
    for line in std::fs::read_to_string(path("tests/stored/format-2/draws.jsonl")).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let out = foxrel(&["sample", case["model"].as_str().unwrap(), "--n=3", "--seed=5"]).out;
        let draws: Vec<f64> = out.lines().skip(1).flat_map(|row| row.split(',')).map(|x| x.parse().unwrap()).collect();
        assert_eq!(draws.len(), case["draws"].as_array().unwrap().len(), "{case}");
        draws.iter().zip(0..).for_each(|(&draw, index)| common::assert_near(&case["draws"][index], draw, 1e-9));
    }
    let fit = common::fit(common::bladder(), "--model LogNormal --bootstrap 199");
    assert_eq!(["ks_p_boot", "ad_p_boot", "cvm_p_boot"].map(|name| fit[name].as_f64().unwrap()), [0.225, 0.04, 0.075]);
}
