//! Past each limit the refusal is clear, in a process that may use only a gigabyte.

#![cfg(target_os = "linux")]

mod common;

use std::process::Command;

use common::file;

/// The exit status and standard error of a command, whose last argument is a file with these contents.
fn capped(command: &str, contents: impl AsRef<[u8]>) -> (Option<i32>, String) {
    let (script, file) = (format!("ulimit -v 1000000 && exec \"$0\" --threads 4 {command} \"$1\""), file(contents));
    let output = Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_foxrel")]).arg(&file).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).chars().take(400).collect())
}

/// Definitions in which each `NEW` is made from the `OLD` before it.
fn chain(first: &str, step: &str, count: u32, last: &str) -> String {
    let line = |i: u32| step.replace("NEW", &format!("x{}", i + 1)).replace("OLD", &format!("x{i}")) + "\n";
    format!("{first}\n{}{}", (0..count).map(line).collect::<String>(), last.replace("NEW", &format!("x{count}")))
}

#[test]
fn a_model_past_a_limit_is_refused() {
    let cases = [
        ("10^10^10".into(), "beyond the range"),
        ("gamma(1e30)".into(), "beyond the range"),
        ("mean(series(copies(Exponential(1), 1e12)))".into(), "0 to 1e9"),
        ("mean(cold_standby(copies(Exponential(1), 1e9)))".into(), "limit of 20000"),
        ("sum(k -> k, 1, 1e15)".into(), "work limit"),
        ("f(x) = f(x); f(1)".into(), "cannot call itself"),
        ("w = f -> f(f); w(w)".into(), "nested more than 2000"),
        ("(".repeat(100_000), "nested more than 200"),
        ("2^".repeat(100_000) + "1", "nested more than 200"),
        ("1;".repeat(1_100_000), "limit of 2 MiB"),
        (chain("x0 = 3", "NEW = OLD * OLD", 200, "NEW"), "beyond the range"),
        (chain("x0 = [1]", "NEW = [OLD, OLD]", 200, "NEW"), "too long"),
        (chain("x0(t) = sin(t)", "NEW(t) = OLD(t) + OLD(t + 1)", 200, "NEW(1)"), "2000000 parts"),
        (
            chain("x0(t) = sin(t)", "NEW(t) = (y -> y + y)(OLD(t))", 200, "integral(NEW, 0, 1)"),
            "parts once it is expanded",
        ),
        (chain("x0 = Weibull(2, 1)", "NEW = series(OLD, parallel(OLD, OLD))", 200, "sf(NEW, 1)"), "200000 parts"),
        (chain("x0 = Weibull(2, 1)", "NEW = series(OLD, Exponential(1))", 5000, "sf(NEW, 1)"), "200 deep"),
        (chain("x0 = pi", "NEW = sin(OLD)", 5000, "NEW"), "1000 deep"),
        (chain("x0 = pi", "NEW = gamma(OLD)", 990, "NEW"), "counts as 20"),
        (chain("x0 = 1", "NEW = OLD", 30_000, "NEW"), "20000 definitions"),
    ];
    for (model, words) in cases {
        let (status, message) = capped("eval --file", &model);
        assert!(matches!(status, Some(1 | 2)) && message.contains(words), "{words}: {status:?} {message}");
    }
}

#[test]
fn a_model_just_within_the_limits_has_its_value() {
    let models = [
        format!("{}1{}", "sin(".repeat(190), ")".repeat(190)),
        chain("x0 = pi", "NEW = gamma(OLD)", 48, "NEW"),
        chain("x0 = pi", "NEW = min(OLD, 4)", 990, "NEW"),
        chain("x0(t) = t", "NEW(t) = min(OLD(t), 4)", 900, "NEW(1)"),
        chain("x0 = Weibull(2, 1)", "NEW = series(OLD, Exponential(1))", 195, "sf(NEW, 1)"),
        chain("x0 = 1", "NEW = [OLD]", 19_990, "1"),
        "variance(cold_standby(copies(Weibull(2, 1), 20000))) + mean(product(copies(Beta(9, 1), 20000)))".into(),
        "sqrt(2) + ".repeat(200_000) + "1",
    ];
    for model in models {
        let (status, message) = capped("eval --file", &model);
        assert_eq!(status, Some(0), "{}: {message}", &model[..60]);
    }
}

#[test]
fn a_data_file_past_a_limit_is_refused() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write_column(0, 0, std::iter::repeat_n("x".repeat(30_000), 4000)).unwrap();
    let cases = [
        ("1\n".repeat(5_000_001).into_bytes(), "5000000 rows"),
        ("1 ".repeat(7_800_000).into_bytes(), "5000000 rows"),
        (",".repeat(17 << 20).into_bytes(), "a line is over the limit"),
        (book.save_to_buffer().unwrap(), "over the limit of 100 MiB"),
    ];
    for (data, words) in cases {
        let (status, message) = capped("fit", &data);
        assert!(status == Some(2) && message.contains(words), "{status:?} {message}");
    }
}

/// Found by fuzzing: an exact number with more digits than a format's width may have.
#[test]
fn a_vast_exact_number_can_be_shown() {
    let shown = foxrel::parsed("44444444444444444^4444").unwrap()().unwrap().to_string();
    assert_eq!(shown.len(), (4444.0 * 4.444_444_444e16_f64.log10()).ceil() as usize);
    let (status, message) = capped("eval --file", "mean(Exponential(-44444444444444444^4444))");
    assert!(status == Some(1) && message.contains("rate = -"), "{message}");
}
