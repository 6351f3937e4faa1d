//! The manual is true: its examples run, and its reference page is the table of functions.
//!
//! `FOXREL_BLESS=1 cargo xtask test --test manual` rewrites the reference page.

mod common;

use std::fs;

use common::{foxrel, path};

#[test]
fn every_console_example_prints_what_it_shows() {
    let pages = fs::read_dir(path("docs")).unwrap().map(|entry| entry.unwrap().path()).chain([path("README.md")]);
    let (mut count, scratch) = (0, tempfile::tempdir().unwrap());
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let text = fs::read_to_string(&page).unwrap();
        let blocks = text.split("```console").skip(1).map(|block| block.split_once("```").unwrap().0);
        for example in blocks.flat_map(|block| block.split("\n$ foxrel ").skip(1)) {
            let example = example.replace(" \\\n", " ");
            let (command, shown) = example.split_once('\n').unwrap();
            // What an example would write beside the reader goes to a scratch folder.
            let (command, redirected) =
                command.split_once(" > ").map_or((command, false), |(command, _)| (command, true));
            let command = command.replace("--plot ", &format!("--plot {}/", scratch.path().display()));
            let mut run = foxrel(&shlex::split(&command).unwrap());
            if redirected {
                assert!(run.status == 0 && !std::mem::take(&mut run.out).is_empty(), "{command}");
            }
            assert_eq!((run.err + &run.out).trim_end(), shown.trim_end(), "{}: {command}", page.display());
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} examples were found");
}

#[test]
fn the_reference_page_is_current() {
    let mut page = String::from(
        "# Functions\n\nThe built-in functions of [the language](language.md), as `foxrel functions` lists them. \
        Call one as in `foxrel eval 'sf(Weibull(2, 3), 1)'`.\n\n\
        `D` is a distribution, `J` a joint law, and `f` a function such as `t -> t^2`. `sf` is the survival function, and `~` means \
        \"is proportional to\". An argument with `=` may be left out, and one with `...` repeated.\n",
    );
    let rows: Vec<[String; 3]> = csv::Reader::from_reader(foxrel(&["functions", "--format=csv"]).out.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect();
    for group in rows.chunk_by(|a, b| a[0] == b[0]) {
        page += &format!("\n## {}\n\n| call | meaning |\n|---|---|\n", group[0][0]);
        page.extend(group.iter().map(|[_, call, meaning]| format!("| `{call}` | {meaning} |\n")));
    }
    if std::env::var_os("FOXREL_BLESS").is_some() {
        fs::write(path("docs/functions.md"), &page).unwrap();
    }
    assert!(
        fs::read_to_string(path("docs/functions.md")).unwrap() == page,
        "run the tests with FOXREL_BLESS=1 to rewrite docs/functions.md"
    );
}

#[test]
fn every_example_file_runs() {
    let files = fs::read_dir(path("examples")).unwrap().map(|entry| entry.unwrap().path());
    for file in files.filter(|file| file.extension().is_some_and(|extension| extension == "fox")) {
        let run = foxrel(&["eval", "--file", file.to_str().unwrap()]);
        assert!(run.status == 0 && run.out.lines().count() >= 4, "{}", run.err);
    }
}

#[test]
fn the_censored_file_is_as_it_is_shown() {
    let [page, file] = ["docs/data.md", "examples/pumps.csv"].map(|own| fs::read_to_string(path(own)).unwrap());
    assert!(page.contains(&format!("```csv\n{file}```")));
}

#[test]
fn the_study_in_the_manual_runs() {
    let text = fs::read_to_string(path("docs/studies.md")).unwrap();
    let study = text.split("```toml").nth(1).unwrap().split_once("```").unwrap().0;
    assert_eq!(common::run_on(study, "study FILE").status, 0);
}
