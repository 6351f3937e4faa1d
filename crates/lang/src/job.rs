//! Work that goes on while its caller waits in turns, as an interpreter must if it is to see an interrupt.
//!
//! Starting threads takes longer than most calls, so those of a finished job are kept for the next.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::runner::{Cancel, Runner};

/// Waking a thread takes about as long as a short job, so the caller does not sleep for so long.
const AWAKE: Duration = Duration::from_micros(300);
/// A cancelled job has so long to end, before it is left to end by itself.
const GRACE: Duration = Duration::from_millis(500);
const MAX_IDLE: usize = 8;

struct Workers {
    /// A forked process has none of its parent's threads.
    process: u32,
    threads: usize,
    cancel: Cancel,
    pool: rayon::ThreadPool,
}

/// It is only ever tried, since a fork may leave it locked for good.
static IDLE: Mutex<Vec<Workers>> = Mutex::new(Vec::new());

impl Workers {
    fn hire(threads: usize) -> Result<Self> {
        let process = std::process::id();
        if let Ok(mut idle) = IDLE.try_lock() {
            idle.extract_if(.., |own| own.process != process).for_each(std::mem::forget);
            if let Some(place) = idle.iter().rposition(|own| own.threads == threads) {
                return Ok(idle.remove(place));
            }
        }
        let cancel = Cancel::default();
        Ok(Self { process, threads, pool: Runner::new().threads(threads).cancelled_by(&cancel).pool()?, cancel })
    }

    fn rest(self) {
        if let Ok(mut idle) = IDLE.try_lock() {
            idle.push(self);
            let surplus = idle.len().saturating_sub(MAX_IDLE);
            idle.drain(..surplus);
        }
    }
}

/// Work in progress. Dropping it cancels the work.
pub struct Job<T> {
    outcome: Receiver<Result<T>>,
    workers: Option<Workers>,
    began: Instant,
}

impl Runner {
    /// Starts `work`, whose requests share its threads as in [`Self::enter`]. A panic in it becomes an error.
    #[doc(hidden)]
    pub fn start<T: Send + 'static>(
        mut self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<Job<T>> {
        let (workers, (sender, outcome)) = (Workers::hire(self.threads)?, sync_channel(1));
        self.entered = true;
        workers.pool.spawn(move || {
            let done = catch_unwind(AssertUnwindSafe(|| self.enter(work)));
            _ = sender.send(done.unwrap_or_else(|_| Err(Error::limit("foxrel has failed; please report this call"))));
        });
        Ok(Job { outcome, workers: Some(workers), began: Instant::now() })
    }
}

impl<T> Job<T> {
    /// The outcome, if it comes within this time. It comes only once.
    pub fn wait(&mut self, time: Duration) -> Option<Result<T>> {
        let outcome = loop {
            match self.outcome.try_recv() {
                Ok(outcome) => break outcome,
                Err(_) if self.began.elapsed() < AWAKE => std::thread::yield_now(),
                Err(_) => break self.outcome.recv_timeout(time).ok()?,
            }
        };
        self.workers.take()?.rest();
        Some(outcome)
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        if let Some(workers) = self.workers.take() {
            workers.cancel.cancel();
            _ = self.outcome.recv_timeout(GRACE);
        }
    }
}
