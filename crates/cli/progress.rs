//! Progress on standard error. It shows only on a terminal, and clears itself.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A result is waited for in silence for so long.
const PATIENCE: Duration = Duration::from_secs(2);
const TICK: Duration = Duration::from_millis(150);

/// What advances a new bar.
pub fn bar(task: &str, steps: u64) -> impl Fn(u64) + use<> {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}, {eta} left");
    let bar = ProgressBar::new(steps).with_message(task.to_owned()).with_finish(ProgressFinish::AndClear);
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    move |done| bar.inc(done)
}

/// When the last output was, and the spinner if it shows.
type Silence = Mutex<(Instant, Option<ProgressBar>)>;

/// A spinner that shows while one result takes long.
pub struct Waiting(Option<Arc<Silence>>);

fn spin(silence: &Weak<Silence>) {
    while let Some(own) = silence.upgrade() {
        if let Ok((since, spinner)) = own.lock().as_deref_mut()
            && since.elapsed() > PATIENCE
        {
            let spinner =
                spinner.get_or_insert_with(|| ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear));
            spinner.set_message(format!("working, {} s so far; Ctrl-C stops", since.elapsed().as_secs()));
            spinner.tick();
        }
        drop(own);
        std::thread::sleep(TICK);
    }
}

impl Waiting {
    pub fn start() -> Self {
        let silence = std::io::stderr().is_terminal().then(|| Arc::new(Mutex::new((Instant::now(), None))));
        if let Some(own) = silence.as_ref().map(Arc::downgrade) {
            // Without the thread there is only no spinner.
            _ = std::thread::Builder::new().spawn(move || spin(&own));
        }
        Self(silence)
    }

    /// Clears the spinner, and writes something.
    pub fn write<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut silence = self.0.as_ref().map(|own| own.lock().unwrap_or_else(PoisonError::into_inner));
        silence.iter_mut().for_each(|own| own.1 = None);
        let written = write();
        silence.iter_mut().for_each(|own| own.0 = Instant::now());
        written
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        self.write(|| ());
    }
}
