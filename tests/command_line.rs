//! `foxrel eval`: its flags, formats and exit statuses.

mod common;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use common::{agrees, eval, foxrel};
use serde_json::{Value, json};

const H: &str = "foxh(2, 2, [(0, 1), (-2.31, 0.363)], [(0, 0.363), (2.17, 1)], z)";

fn file(bytes: &[u8]) -> tempfile::TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, bytes).unwrap();
    path
}

fn csv_rows(text: &str) -> Vec<Vec<String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(|row| row.unwrap()).collect()
}

#[test]
fn one_result_is_a_bare_value() {
    assert_eq!(
        eval(&["--digits", "20"], "reliability(Pathway(1, 2, 1, 1.5), Pathway(2, 2, 3, 0.9))"),
        "0.93166068545381718819"
    );
    assert_eq!(eval(&[], "1/8"), "0.125000000000000");
    assert_eq!(eval(&["--double"], "1/8"), "0.125");
    assert_eq!(eval(&["--digits", "3"], "1.23e-4567"), "1.23e-4567");
    assert_eq!(eval(&["--digits", "4"], "-sqrt(-4) - 10"), "-10.00-2.00i");
}

#[test]
fn sweeps_give_every_combination_in_order() {
    let out =
        eval(&["--double", "--format=csv", "--for", "a=1,-2", "--for", "t=0.1:0.3:0.1"], "y = a * t; y; max(a, t)");
    assert_eq!(
        out,
        "a,t,y,\"max(a, t)\"\n1,0.1,0.1,1\n1,0.2,0.2,1\n1,0.3,0.3,1\n-2,0.1,-0.2,0.1\n-2,0.2,-0.4,0.2\n-2,0.3,-0.6,0.3"
    );
}

#[test]
fn a_long_sweep_in_doubles_takes_each_value_as_its_decimal() {
    let rows = csv_rows(&eval(&["--double", "--format=csv", "--for", "x=1e23:64e23:1e23"], "sin(x)"));
    // By mpmath. At the double nearest to 1e23 the sine is -0.324.
    assert!(agrees(&rows[0][1], "0.70114063986107847", 13), "{}", rows[0][1]);
}

#[test]
fn a_power_of_ten_is_the_decimal_that_is_printed() {
    let rows = csv_rows(&eval(
        &["--digits=30", "--format=csv", "--for", "z=logspace(-500, 500, 7)", "--for", "w=logspace(-1, 1, 5)"],
        "z; w",
    ));
    assert_eq!((rows.len(), rows[2][1].as_str(), rows[34][0].as_str()), (35, "1", "1e500"));
    assert!(rows.iter().all(|row| agrees(&row[2], &row[0], 30) && agrees(&row[3], &row[1], 30)));
}

#[test]
fn a_sweep_replaces_a_definition_and_may_use_others() {
    assert_eq!(eval(&["--double", "--format=csv", "--for", "t=1:top:1"], "top = 2; t = 7; t^2"), "t,t^2\n1,1\n2,4");
}

#[test]
fn a_result_with_no_value_leaves_its_cell_empty() {
    let run = foxrel(&["eval", "--double", "--format=json", "--for", "k=1,-1", "X = Exponential(k)", "mean(X)", "k"]);
    let row = |k: &str, mean: Value| json!([{"name": "k", "value": k}, {"name": "mean(X)", "value": mean, "proved": false}, {"name": "k", "value": k, "proved": false}]);
    assert_eq!(serde_json::from_str::<Value>(&run.out).unwrap(), json!([row("1", "1".into()), row("-1", Value::Null)]));
    assert_eq!(run.status, 1);
    assert!(run.err.contains("at k = -1: Exponential: rate = -1 must be positive"), "{}", run.err);
}

#[test]
fn a_value_that_cannot_be_told_from_zero_has_a_bound() {
    let run = foxrel(&["eval", "--format=json", "sin(pi)"]);
    let cell = &serde_json::from_str::<Value>(&run.out).unwrap()[0][0];
    assert_eq!((run.status, &cell["value"]), (0, &json!("0")));
    let bound = cell["bound"].as_str().unwrap();
    assert!(bound.strip_prefix("1e-").unwrap().parse::<u32>().unwrap() > 350 && run.err.contains(bound));
    assert_eq!(eval(&[], "1 - cdf(Exponential(1), 500)"), "7.12457640674129e-218");
}

#[test]
fn markdown_and_latex_escape_their_headers() {
    assert_eq!(eval(&["--digits=2", "--format=markdown"], "a_1 = 2; a_1 * 3"), "| a\\_1 \\* 3 |\n| ---: |\n| 6.0 |");
    let latex = eval(&["--digits=2", "--format=latex"], "10^-30");
    assert!(latex.contains("$10^{-30}$") && latex.contains("$1.0 \\times 10^{-30}$ \\\\"), "{latex}");
}

#[test]
fn the_form_that_is_explained_evaluates_to_the_result() {
    for model in [
        "reliability(Pathway(1, 2, 1, 1.5), Pathway(2, 1.3, 3, 0.9))",
        "2 * unreliability(Weibull(2, 3), Gamma(1.5, 1))",
        "variance(Weibull(3, 2))",
    ] {
        let run = foxrel(&["eval", "--digits=30", "--explain", model]);
        assert!(run.err.starts_with("method: ") && run.err.contains(" bits"), "{}", run.err);
        let form = run.err.lines().find_map(|line| line.strip_prefix("form: ")).unwrap();
        assert!(!form.contains("Weibull") && !form.contains("Pathway"));
        assert!(agrees(&eval(&["--digits=30"], form), run.out.trim(), 30), "{form}");
    }
    assert!(
        foxrel(&["eval", "--explain", "--format=latex", "reliability(Weibull(2, 3), Weibull(3, 1))"])
            .err
            .contains("H^{1,1}_{1,1}")
    );
}

#[test]
fn a_long_sweep_in_doubles_uses_the_plan_and_agrees_with_digits() {
    let scaled = format!("z^2 * {}", H.replace(" z)", " 1 / z)"));
    let words = |threads| {
        [
            "eval",
            "--double",
            "--explain",
            "--format=csv",
            "--threads",
            threads,
            "--for",
            "z=logspace(-1, 1, 3001)",
            H,
            &scaled,
        ]
    };
    let run = foxrel(&words("1"));
    assert_eq!(run.err.matches("method: plan").count(), 2, "{}", run.err);
    assert_eq!(run.out, foxrel(&words("3")).out);
    for row in csv_rows(&run.out).iter().step_by(97) {
        for (model, printed) in [H, &scaled].into_iter().zip(&row[1..]) {
            let exact: f64 = eval(&["--digits=20"], &format!("z = {}; {model}", row[0])).parse().unwrap();
            assert!((printed.parse::<f64>().unwrap() / exact - 1.0).abs() < 1e-12, "{row:?}");
        }
    }
}

#[test]
fn a_long_sweep_reports_the_rows_that_have_no_value() {
    let run = foxrel(&["eval", "--double", "--format=csv", "--for", "k=-1:200:1", "mean(Exponential(k))"]);
    let rows = csv_rows(&run.out);
    assert_eq!(
        (run.status, rows[0][1].as_str(), rows[1][1].as_str(), run.err.matches("error").count()),
        (1, "", "", 2)
    );
    assert!((rows[5][1].parse::<f64>().unwrap() - 0.25).abs() < 1e-15);
}

#[test]
fn files_are_read_as_people_save_them() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let encodings = |text: &str| {
        [
            format!("\u{feff}{text}").into_bytes(),
            utf16(&format!("\u{feff}{text}")),
            utf16(text),
            text.chars().map(|c| c as u8).collect(),
        ]
    };
    for (model, values) in
        encodings("# Krätzel\r\nf(x) = max(x,\r\n  2)\r\n").into_iter().zip(encodings("# é\r\n 1 \r\n\r\n7/2\r\n"))
    {
        let (model, values) = (file(&model), file(&values));
        let flags = [
            "--double",
            "--format=csv",
            "--file",
            model.to_str().unwrap(),
            "--for",
            &format!("x=@{}", values.display()),
        ];
        assert_eq!(eval(&flags, "f(x)"), "x,f(x)\n1,2\n7/2,3.5");
    }
}

#[test]
fn a_bad_line_in_a_file_is_named() {
    let values = file(b"1\n2,5\n");
    let run = foxrel(&["eval", "--for", &format!("x=@{}", values.display()), "x"]);
    assert_eq!((run.status, run.out.as_str()), (2, ""));
    assert!(run.err.contains(":2:1") && run.err.contains("a point for decimals"), "{}", run.err);
}

#[test]
fn bad_usage_has_status_2_and_prints_no_result() {
    for words in [
        &["eval"][..],
        &["eval", "x = 1"],
        &["eval", "--digits=0", "1"],
        &["eval", "--digits=10001", "1"],
        &["eval", "--digits=5", "--double", "1"],
        &["eval", "--file", "no such file", "1"],
        &["eval", "--for", "t", "t"],
        &["eval", "--for", "t=1:2", "t"],
        &["eval", "--for", "t=1:2:0", "t"],
        &["eval", "--for", "t=2:1:1", "t"],
        &["eval", "--for", "t=1", "--for", "t=2", "t"],
        &["eval", "--format=csv", "--for", "t=1,2", "t", "u"],
        &["functions", "nothing"],
    ] {
        let run = foxrel(words);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{words:?}");
        assert!(run.err.starts_with("error"), "{words:?}: {}", run.err);
    }
}

#[test]
fn a_limit_has_status_1_and_says_which() {
    for (flag, model, message) in [
        ("--max-bits=100", "exp(1e-50) - 1", "100 bits"),
        ("--max-work=1", "sum(k -> sin(k), 1, 1e12)", "work limit"),
        ("--digits=5", "10^10^10", "log form"),
        ("--digits=5", "gamma(1e30)", "log form"),
        ("--digits=5", "sf(Exponential(1), 1e30)", "log form"),
        ("--double", "exp(-1000)", "does not fit a double"),
    ] {
        let run = foxrel(&["eval", flag, model]);
        assert!(run.status == 1 && run.out.is_empty() && run.err.contains(message), "{model}: {}", run.err);
    }
}

#[test]
fn a_closed_pipe_is_a_quiet_success() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_foxrel"));
    let mut child = command
        .args(["eval", "--format=csv", "--for", "t=1:1e9:1", "t"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "t,t");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
}

#[test]
fn a_sweep_may_use_another() {
    let rows = |sweeps: [&str; 2]| {
        eval(&["--format=csv", "--digits=1", "--for", sweeps[0], "--for", sweeps[1]], "c = 9; e = c + 1; d")
    };
    assert_eq!(rows(["c=2,3", "d=c,e"]), "c,d,d\n2,c,2\n2,e,3\n3,c,3\n3,e,4");
    assert_eq!(rows(["d=2*c", "c=2,3"]), "d,c,d\n2*c,2,4\n2*c,3,6");
    assert_eq!(
        eval(&["--format=csv", "--digits=1", "--for", "c=2", "--for", "f=x->c*x"], "c = 9; f(3)"),
        "c,f,f(3)\n2,x->c*x,6"
    );
    for sweeps in [["c=2,3", "d=1:c:1"], ["c=d", "d=c"], ["c=1:1e7:1", "d=1:1e7:1"]] {
        let run = foxrel(&["eval", "--for", sweeps[0], "--for", sweeps[1], "c = 9; d"]);
        assert!(run.status == 2 && (run.err.contains("is swept") || run.err.contains("1e12 rows")), "{}", run.err);
    }
    assert!(foxrel(&["eval", "--max-bits=262145", "1"]).err.contains("262144"));
}

#[test]
fn labels_stay_text() {
    let latex = eval(&["--format=latex", "--for", "t=2.5e+2,1E-3"], "t");
    assert!(latex.contains(r"$2.5 \times 10^{2}$") && latex.contains(r"$1 \times 10^{-3}$"), "{latex}");
    assert_eq!(eval(&["--format=csv", "--digits=2", "--for", "t=-log(2),-1"], "t"), "t,t\n'-log(2),-0.69\n-1,-1.0");
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    eval(&["--for", "t=1,2", "--plot", plot.to_str().unwrap(), "--y-label", "cost $a_1$\u{7} \\$"], "t");
    assert!(std::fs::read_to_string(plot).unwrap().contains(r"cost $a_1$  \$<"));
}
