//! Any text is a model or a message, and a model has a value or an error.

#![no_main]

use inference::dists::Evaluator;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(expr) = foxrel::parsed(text).and_then(|build| build()) {
        let _ = (expr.to_string(), expr.latex(), Evaluator::new().max_work(0.001).max_bits(300).double(&expr));
    }
});
