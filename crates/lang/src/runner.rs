//! What every request is run with: definitions, threads, and the ways to watch and to stop it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::input::Input;
use crate::language::{Statement, parse};

/// Models are parsed, evaluated and dropped by recursion, to a depth that is limited but large. Every thread's
/// stack counts against a cap on address space, so it is no larger than that depth needs.
const STACK_SIZE: usize = 16 << 20;

/// A switch that stops requests from any thread. Its clones are the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(specfun::Cancel);

impl Cancel {
    /// Throws the switch, for good. Each request that has it soon fails with [`crate::ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancel();
    }
}

/// Is told of each so many steps that a task has made.
type Tick = Box<dyn Fn(u64) + Send + Sync>;
type Progress = Arc<dyn Fn(&str, u64) -> Tick + Send + Sync>;

/// The settings that all requests share. Each request starts threads of its own, and calls its callbacks on them.
#[derive(Clone, Default)]
#[must_use]
pub struct Runner {
    definitions: Vec<Input>,
    pub(crate) threads: usize,
    cancel: Cancel,
    progress: Option<Progress>,
    /// Whether its threads are running, and this is one of them.
    pub(crate) entered: bool,
}

impl Runner {
    /// No definitions, and a thread for each core.
    pub fn new() -> Self {
        Self::default()
    }

    setters! { self;
        /// Adds statements that come before those of each request.
        define(statements: &str) => self.definitions.push(Input::Text(statements.into()));
        /// The same from a file, or from standard input for `-`. Each request reads it anew.
        define_file(path: impl Into<PathBuf>) => self.definitions.push(Input::File(path.into()));
        /// The number of threads, or 0 for one for each core. No value depends on it.
        threads(threads: usize) => self.threads = threads;
        /// Lets a switch stop the requests.
        cancelled_by(cancel: &Cancel) => self.cancel = cancel.clone();
    }

    /// Calls `begin` with the name of each bootstrap or study, and its number of steps. What that returns is called
    /// with each number of further steps that are done, and is dropped when the task ends.
    pub fn progress<T: Fn(u64) + Send + Sync + 'static>(
        self,
        begin: impl Fn(&str, u64) -> T + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Some(Arc::new(move |task, steps| Box::new(begin(task, steps)))), ..self }
    }

    /// Does `work` on new threads, which the requests that it makes with its argument share. Whatever is finished
    /// after a cancellation may be wrong, and is discarded.
    #[doc(hidden)]
    pub fn enter<T: Send, E: From<Error> + Send>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, E> + Send,
    ) -> Result<T, E> {
        let checked = |runner: &Self| {
            let outcome = check().map(|()| work(runner));
            check().and(outcome)?
        };
        if self.entered {
            return checked(self);
        }
        let pool = self.pool()?;
        let run = || pool.install(|| checked(&Self { entered: true, ..self.clone() }));
        if rayon::current_thread_index().is_none() {
            return run();
        }
        // A worker of the caller's own pool would take up other requests while it waits, until its stack is full.
        std::thread::scope(|scope| scope.spawn(run).join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    pub(crate) fn pool(&self) -> Result<rayon::ThreadPool> {
        let pool = |threads: usize| {
            let cancel = self.cancel.0.clone();
            let builder = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_SIZE);
            builder.start_handler(move |_| cancel.watch()).build()
        };
        pool(self.threads)
            .or_else(|error| if self.threads == 0 { pool(1) } else { Err(error) })
            .map_err(|error| Error::usage(format!("cannot start the threads ({error}); ask for fewer with --threads")))
    }

    /// The definitions, and then a request's own statements.
    pub(crate) fn statements(&self, own: &[Input]) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        for input in self.definitions.iter().chain(own) {
            statements.extend(parse(&input.source()?)?);
        }
        Ok(statements)
    }

    pub(crate) fn begin(&self, task: &str, steps: u64) -> Tick {
        self.progress.as_ref().map_or_else(|| Box::new(|_| ()) as Tick, |begin| begin(task, steps))
    }
}

/// Fails if the request that this thread works for has been cancelled.
pub fn check() -> Result<()> {
    Ok(specfun::Cancel::check()?)
}
