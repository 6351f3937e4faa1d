//! The model language of foxrel, and the requests that its front ends make.
//!
//! Each of [`EvalRequest`], [`FitRequest`], [`StressStrengthRequest`], [`SampleRequest`] and [`StudyRequest`] takes
//! text in the language and returns a report. A [`Runner`] has what they share.
//!
//! A request does all its work on threads of its own, so the caller's stack may be small, and a [`Cancel`] stops it.
//! Requests, reports and errors hold only numbers and text, and can be read and dropped on any thread.

#[macro_use]
mod methods;

mod cell;
mod described;
mod error;
mod estimation;
mod eval;
mod fit;
mod fitted;
mod functions;
mod given;
mod input;
mod job;
mod language;
mod priors;
mod runner;
mod sample;
mod scheme;
mod source;
mod stress_strength;
mod study;

pub use cell::Cell;
pub use error::{Error, ErrorKind, Result};
pub use estimation::Estimation;
pub use eval::{EvalReport, EvalRequest, Row};
pub use fit::{FitReport, FitRequest};
pub use fitted::{Fitted, Statistic};
pub use inference;
pub use runner::{Cancel, Runner};
pub use sample::{SampleReport, SampleRequest};
pub use study::{StudyReport, StudyRequest, StudyRow};

pub use self::stress_strength::{StressStrengthReport, StressStrengthRequest};

// What is hidden serves the command line and the packages for Python and R, and may change in any release.
#[doc(hidden)]
pub use {
    cell::rounded,
    described::describe,
    estimation::Whole,
    eval::{Column, Gaps, Remark},
    functions::{functions, signatures},
    given::{Array, Given},
    job::Job,
    language::{Presence, latex, parsed},
};
