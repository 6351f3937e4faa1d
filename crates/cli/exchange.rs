//! What a command takes and gives in place of files and streams, where Python or R runs it.

use std::collections::VecDeque;

use inference::{Cells, Observation, Reader, Reading, Sample};
use serde::Deserialize;
use serde_json::Value;

/// The ends of the interval in which some units failed, their age at entry, and their number. What is open is infinite.
pub type Unit = [f64; 4];

/// Data that are in memory.
pub enum Table {
    File(Vec<u8>),
    Frame(Vec<(String, Cells)>),
    /// The same, where the host has named each column for its role.
    Arrays(Vec<(String, Cells)>),
    /// Rows that need no reading, with any covariates.
    Units(Vec<Unit>, Vec<(String, Cells)>),
}

/// The sample of arrays that are only times and statuses of 0 or 1. Reading them would take longer than a small fit.
fn plain(columns: &[(String, Cells)]) -> Option<Sample> {
    let unit = |(&time, &status): (&f64, &f64)| match status {
        0.0 => Some(Observation::survivor(time)),
        1.0 => Some(Observation::failure(time)),
        _ => None,
    };
    match columns {
        [(time, Cells::Numbers(times))] if time == "time" => Sample::complete(times.iter().copied()).ok(),
        [(time, Cells::Numbers(times)), (status, Cells::Numbers(statuses))]
            if [time, status] == ["time", "status"] && times.len() == statuses.len() =>
        {
            Sample::new(times.iter().zip(statuses).map(unit).collect::<Option<Vec<_>>>()?).ok()
        }
        _ => None,
    }
}

fn units(rows: &[Unit], columns: &[(String, Cells)]) -> inference::Result<Sample> {
    let observed = |&[left, right, entry, count]: &Unit| match count >= 0.0 && count.fract() == 0.0 && count < 1e15 {
        true => Ok(Observation::between(left, right).entry(entry).count(count as u64)),
        false => Err(inference::Error::Input(format!("a weight is a number of units, and {count} is none"))),
    };
    let sample = Sample::new(rows.iter().map(observed).collect::<inference::Result<Vec<_>>>()?)?;
    columns.iter().try_fold(sample, |sample, (name, cells)| match cells {
        Cells::Numbers(own) => sample.with_covariate(name, own.iter().copied()),
        Cells::Words(own) => sample.with_factor(name, own),
        Cells::Levels(own, order) => sample.with_levels(name, own, order),
    })
}

impl Table {
    pub(crate) fn read(&self, reader: &Reader) -> inference::Result<Reading> {
        match self {
            Self::File(bytes) => reader.bytes(bytes),
            Self::Units(rows, columns) => units(rows, columns).map(Reading::of),
            Self::Arrays(columns)
                if reader.is_plain()
                    && let Some(sample) = plain(columns) =>
            {
                Ok(Reading::of(sample))
            }
            Self::Frame(columns) | Self::Arrays(columns) => reader.frame(columns),
        }
    }
}

/// What is wanted of a fit.
#[derive(Default, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Wanted {
    #[default]
    Report,
    /// Its figure: in the file that the flags name, or else as curves and points.
    Figure {
        /// The model and the method of the one fit to draw.
        only: Option<[String; 2]>,
    },
    /// One model's log-likelihood at some values of its parameters, with no fit.
    Logliks { model: String, points: Vec<Vec<f64>> },
}

#[derive(Default)]
pub struct Exchange {
    /// What stands for each file of data, and for that of a study.
    pub tables: VecDeque<Table>,
    pub study: Option<String>,
    pub wanted: Wanted,
    pub document: Value,
    pub arrays: Vec<Vec<f64>>,
    /// The warnings and the notes.
    pub remarks: Vec<String>,
    /// The lines on what was read and done.
    pub account: Vec<String>,
}
