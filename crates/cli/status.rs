//! How a command ends.

use std::io;

use lang::{Error, ErrorKind};

/// An exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    /// A well-formed request has no value.
    NoValue = 1,
    /// Bad usage, syntax or file.
    Usage = 2,
}

/// What ends a command early.
pub enum Failure {
    Request(Error),
    Output(io::Error),
}

pub type Outcome<T = Status> = Result<T, Failure>;

impl Failure {
    pub fn into_error(self) -> Error {
        match self {
            Self::Output(error) => Error::usage(format!("cannot write the output: {error}")),
            Self::Request(error) => error,
        }
    }

    /// The exit status, and what to say. A closed pipe is a quiet success.
    pub fn report(self) -> (Status, Option<String>) {
        if matches!(&self, Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe) {
            return (Status::Done, None);
        }
        let error = self.into_error();
        (if error.kind() == ErrorKind::Usage { Status::Usage } else { Status::NoValue }, Some(error.render()))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Request(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
