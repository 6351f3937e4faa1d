//! Helpers that the test files share.

#![allow(dead_code, reason = "each test file uses some of them")]

pub mod commands;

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

/// A model with a hidden feature, and its closed form. `s` is the scale of the background; the feature is at `m`, with
/// width `w` and mass about `c`.
pub fn hidden_feature(draw: u64) -> [String; 2] {
    let mut uniform = dists::uniforms(13, draw);
    let mut between = |low: f64, high: f64| low * (high / low).powf(uniform());
    let (s, place, narrow, c) = (between(1e-6, 1e6), between(0.03, 1e3), between(1e-7, 0.03), between(1e-13, 10.0));
    let m = s * if (2..=4).contains(&(draw % 14)) { place.cbrt() } else { place };
    let (n, j) = (2 * between(5.0, 1e5) as u32, between(1.0, 12.0) as u32);
    let names = format!("s = {s:.3e}; m = {m:.5e}; w = {:.2e}; c = {c:.2e}; n = {n}; j = {j}", m * narrow);
    let [model, form] = [
        ["integral(x -> exp(-x / s) / s + c * G(x), 0, inf)", "1 + c"],
        ["integral(x -> 1 / m + c * w / (w^2 + (x - m)^2), 0, 3 * m)", "3 + c * (atan(2 * m / w) + atan(m / w))"],
        [
            "integral(x -> exp(-x / s) * (1 - exp(-((x - m) / w)^2)), 0, inf)",
            "s - w * sqrt(pi) * exp((w / s)^2 / 4 - m / s)",
        ],
        [
            "integral(x -> exp(-x / s) * if(abs(x - m) < w, 1 + c, 1), 0, inf)",
            "s + c * s * exp(-m / s) * (exp(w / s) - exp(-w / s))",
        ],
        ["sf(FromHazard(t -> 1 / s + c * G(t)), 2 * m)", "exp(-2 * m / s - c)"],
        ["integral(x -> sin(x / s)^n, 0, j * pi * s)", "j * s * sqrt(pi) * gamma((n + 1) / 2) / gamma(n / 2 + 1)"],
        ["integral(x -> s / (s^2 + x^2) + c * pdf(Normal(-m, w), x), -inf, inf)", "pi + c"],
        ["integral(x -> 1 / m + c / w * (erf((x - m) / w) - erf((x - m) / w - 1)), 0, 2 * m)", "2 + 2 * c"],
        ["sum(k -> (j^k * exp(-j) + c * n^k * exp(-n)) / factorial(k), 0, inf)", "1 + c"],
        ["sum(k -> 0.5^k + if(k < n, 0, c * 0.9^(k - n)), 0, inf)", "2 + 10 * c"],
        ["mean(FromDensity(t -> exp(-t / s) / s + c * G(t)))", "(s + c * m) / (1 + c)"],
        ["sf(FromDensity(t -> exp(-t / s) / s + c * G(t)), m / 2)", "(exp(-m / s / 2) + c) / (1 + c)"],
        [
            "expect(Mixture([(1 / (1 + c), Exponential(1 / s)), (c / (1 + c), Normal(m, w))]), t -> t^2)",
            "(2 * s^2 + c * (m^2 + w^2)) / (1 + c)",
        ],
        [
            "reliability(Exponential(1 / m), FromSurvival(t -> (exp(-t / s) + c * erfc((t - m) / w) / erfc(-m / w)) / (1 + c)))",
            "(m / (m + s) + c * exp((w / m)^2 / 4 - 1)) / (1 + c)",
        ],
    ][draw as usize % 14];
    [model, form].map(|text| format!("{names}; G(x) = exp(-((x - m) / w)^2) / (w * sqrt(pi)); {text}"))
}

pub const SMALL_STUDY: &str = r#"
replicates = 25
sizes = [8]
methods = ["mle", "mps"]
[samples.X]
truth = "Weibull(2, b0)"
model = "Weibull"
censoring = "type1(1)"
[estimands]
shape = "shape"
"R(1)" = "sf(X, 1)"
[grid]
b0 = [1, 2.5]
"#;
