//! A progress bar on standard error. It shows only on a terminal, and clears itself.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub fn bar(task: impl Into<String>, steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left");
    let bar = ProgressBar::new(steps).with_message(task.into()).with_finish(ProgressFinish::AndClear);
    bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
