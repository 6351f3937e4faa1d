//! A study's folder: the same results however it is filled, and whole in every later release.

mod common;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use common::{Run, SMALL_STUDY as SMALL, file, foxrel, path, run_on};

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
    for (old, new) in
        [("= 25", "= 26"), ("2.5", "2.6"), ("type1(1)", "type1(2)"), ("sf(", "cdf("), ("sizes", "seed = 2\nsizes")]
    {
        let run = saved(&SMALL.replace(old, new), folder.path(), "");
        assert!(run.status == 2 && run.err.contains("another study"), "{new}: {}", run.err);
    }
    let block = folder.path().join("design-2-from-11.json");
    let text = std::fs::read_to_string(&block).unwrap();
    for (contents, words) in [(&text[..99], "damaged"), (&text.replace("\"format\":1", "\"format\":99"), "format 99")] {
        std::fs::write(&block, contents).unwrap();
        assert!(saved(SMALL, folder.path(), "").err.contains(words));
    }
}

/// The folder was written by the first release. It must never be written again.
#[test]
fn results_in_format_1_open_whole() {
    let (stored, copy) = (path("tests/stored/format-1"), tempfile::tempdir().unwrap());
    for entry in stored.join("results").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), copy.path().join(entry.file_name())).unwrap();
    }
    let names = |folder: &Path| folder.read_dir().unwrap().count();
    let [study, model, folder] = [stored.join("study.toml"), stored.join("model.fox"), copy.path().into()]
        .map(|path| path.display().to_string());
    let run = foxrel(&["study", &study, "--file", &model, "--out", &folder]);
    assert_eq!(run.out, std::fs::read_to_string(stored.join("table.txt")).unwrap(), "{}", run.err);
    assert_eq!(names(copy.path()), names(&stored.join("results")));
}
