//! Work that goes on while its caller waits in turns, as an interpreter must if it is to see an interrupt.
//!
//! Starting threads takes longer than most calls, so those of a finished job are kept for the next.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, TryRecvError, channel, sync_channel};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::runner::{Cancel, Runner};

/// Waking a thread takes about as long as a short job, so neither side sleeps until it has waited for so long.
const AWAKE: Duration = Duration::from_micros(300);
/// A cancelled job has so long to end, before it is left to end by itself.
const GRACE: Duration = Duration::from_millis(500);
const MAX_IDLE: usize = 8;

struct Workers {
    /// A forked process has none of its parent's threads.
    process: u32,
    threads: usize,
    cancel: Cancel,
    /// One of the threads takes these in turn, and the others help it. They all end when this is dropped.
    tasks: Sender<Box<dyn FnOnce() + Send>>,
}

/// The next message, if it comes within about this time.
fn receive<T>(messages: &Receiver<T>, time: Duration) -> Result<T, RecvTimeoutError> {
    let began = Instant::now();
    loop {
        match messages.try_recv() {
            Ok(message) => return Ok(message),
            Err(TryRecvError::Empty) if began.elapsed() < AWAKE => std::thread::yield_now(),
            Err(_) => return messages.recv_timeout(time),
        }
    }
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
        let (cancel, (tasks, queue)) = (Cancel::default(), channel::<Box<dyn FnOnce() + Send>>());
        Runner::new().threads(threads).cancelled_by(&cancel).pool()?.spawn(move || {
            while let Ok(task) = receive(&queue, Duration::MAX) {
                task();
            }
        });
        Ok(Self { process, threads, cancel, tasks })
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
        _ = workers.tasks.send(Box::new(move || {
            let done = catch_unwind(AssertUnwindSafe(|| self.enter(work)));
            _ = sender.send(done.unwrap_or_else(|_| Err(Error::limit("foxrel has failed; please report this call"))));
        }));
        Ok(Job { outcome, workers: Some(workers) })
    }
}

impl<T> Job<T> {
    /// The outcome, if it comes within this time. It comes only once.
    pub fn wait(&mut self, time: Duration) -> Option<Result<T>> {
        let outcome = receive(&self.outcome, time).ok()?;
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
