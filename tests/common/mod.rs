//! Helpers that the test files share.

#![allow(dead_code, reason = "each test file uses some of them")]

use std::ffi::OsString;
use std::path::PathBuf;

use serde_json::Value;
use specfun::rug::Float;
use specfun::rug::ops::Pow;
use tempfile::TempPath;

pub fn path(relative: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub struct Run {
    pub status: u8,
    pub out: String,
    pub err: String,
}

/// Runs `foxrel` with these arguments, in this process.
pub fn foxrel<S: AsRef<str>>(words: &[S]) -> Run {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    let words = std::iter::once("foxrel").chain(words.iter().map(AsRef::as_ref)).map(OsString::from);
    let status = foxrel::run(words, &mut out, &mut err);
    Run { status, out: String::from_utf8(out).unwrap(), err: String::from_utf8(err).unwrap() }
}

/// What `foxrel eval` prints for a model that must have a value.
pub fn eval(flags: &[&str], model: &str) -> String {
    let run = foxrel(&[&["eval"], flags, &[model]].concat());
    assert_eq!(run.status, 0, "{model}: {}", run.err);
    run.out.trim_end().into()
}

/// The parts of a printed real or complex number.
pub fn parts(text: &str) -> [Float; 2] {
    let float =
        |text: &str| Float::with_val(4000, Float::parse(text).unwrap_or_else(|_| panic!("`{text}` is no number")));
    let Some(both) = text.strip_suffix('i') else { return [float(text), float("0")] };
    let split = both.rmatch_indices(['+', '-']).map(|(at, _)| at).find(|&at| !both[..at].ends_with('e')).unwrap();
    [float(&both[..split]), float(&both[split..])]
}

fn distance(printed: &str, expected: &str) -> (Float, Float) {
    let ([re, im], [expected_re, expected_im]) = (parts(printed), parts(expected));
    let size = expected_re.clone().abs().max(&expected_im.clone().abs());
    ((re - expected_re).abs().max(&(im - expected_im).abs()), size)
}

/// Whether a printed number is within one unit of the last of `digits` digits of the expected one.
pub fn agrees(printed: &str, expected: &str, digits: u32) -> bool {
    let (distance, size) = distance(printed, expected);
    printed == expected || distance <= Float::with_val(4000, 10).pow(size.log10().floor() + 1u32 - digits) * 1.000_001
}

pub fn assert_digits(model: &str, expected: &str, digits: u32) {
    let printed = eval(&["--digits", &digits.to_string()], model);
    assert!(agrees(&printed, expected, digits), "{model} at {digits} digits is\n{printed}, not\n{expected}");
}

/// Checks `--double`: right to 1e-12 where the value fits a double, and refused elsewhere.
pub fn assert_double(model: &str, expected: &str) {
    let size = distance("0", expected).1;
    if size.is_normal() && !size.to_f64().is_normal() {
        let run = foxrel(&["eval", "--double", model]);
        assert!(run.status == 1 && run.err.contains("does not fit a double"), "{model}: {}{}", run.out, run.err);
        return;
    }
    let printed = eval(&["--double"], model);
    assert!(
        printed == expected || distance(&printed, expected).0 < size * 1e-12,
        "{model} in doubles is {printed}, not {expected}"
    );
}

/// Checks a model against an expected value: at its digits, at 15, and in doubles.
pub fn assert_value(model: &str, expected: &str, digits: u32) {
    assert_digits(model, expected, digits);
    assert_digits(model, expected, digits.min(15));
    assert_double(model, expected);
}

/// The cases in one of the files of reference values.
pub fn cases(file: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(path(&format!("tests/reference/{file}.jsonl"))).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A file with these contents, which lasts as long as the value.
pub fn file(contents: impl AsRef<[u8]>) -> TempPath {
    let path = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    std::fs::write(&path, contents).unwrap();
    path
}

/// Runs a command whose words are split as a shell would, with `FILE` standing for a file with these contents.
pub fn run_on(contents: impl AsRef<[u8]>, command: &str) -> Run {
    let file = file(contents);
    foxrel(&shlex::split(&command.replace("FILE", &format!("'{}'", file.display()))).unwrap())
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON in `{}`: {}", self.out, self.err))
    }
}

/// The best fit to these data, as JSON.
pub fn fit(data: impl AsRef<[u8]>, flags: &str) -> Value {
    run_on(data, &format!("fit FILE --format json {flags}")).json()["fits"][0].take()
}

pub fn bladder() -> String {
    std::fs::read_to_string(path("examples/princy_table2.csv")).unwrap()
}

/// Asserts that a number in JSON is within a share of the expected one.
#[track_caller]
pub fn assert_near(found: &Value, expected: f64, share: f64) {
    assert!(
        found.as_f64().is_some_and(|x| (x - expected).abs() <= share * expected.abs()),
        "{found} is not {expected}"
    );
}
