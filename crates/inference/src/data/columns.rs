//! Further columns of a sample: covariates, groups and causes of failure.

use std::collections::BTreeMap;
use std::sync::Arc;

use dists::{Error, Result};

use super::covariate::Covariate;
use super::sample::{Kind, Observation, Sample};

/// Each has a copy of the sample, and a parameter at least.
const MAX_CAUSES: usize = 30;

/// Words in the order of their numbers, if all are numbers, and else in that of the alphabet.
fn sorted(words: impl Iterator<Item = String>) -> Vec<String> {
    let mut words: Vec<String> = words.collect();
    let number = |word: &String| if word.is_empty() { Some(f64::MIN) } else { word.parse::<f64>().ok() };
    match words.iter().all(|word| number(word).is_some()) {
        true => words.sort_by(|a, b| number(a).unwrap_or(0.0).total_cmp(&number(b).unwrap_or(0.0))),
        false => words.sort_by_cached_key(|word| word.to_lowercase()),
    }
    words
}

impl Sample {
    fn with_column(mut self, name: &str, values: Vec<f64>, words: Option<Arc<[String]>>) -> Result<Self> {
        let given = self.rows.len() + self.dropped.0.len();
        if values.len() != given {
            return Err(Error::Input(format!("`{name}` has {} values, for {given} observations", values.len())));
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::Input(format!("observation {}: `{name}` must be a finite number", index + 1)));
        }
        let kept = values.into_iter().enumerate().filter(|(index, _)| self.dropped.0.binary_search(index).is_err());
        let column = Covariate { name: name.into(), values: kept.map(|(_, value)| value + 0.0).collect(), words };
        self.covariates.retain(|own| own.name != name);
        self.covariates.push(column.into());
        Ok(self)
    }

    /// Adds a column with a number for each observation that was given.
    pub fn with_covariate(self, name: &str, values: impl IntoIterator<Item = f64>) -> Result<Self> {
        self.with_column(name, values.into_iter().collect(), None)
    }

    /// Adds a column with a word for each: a factor, a group or a cause of failure.
    pub fn with_factor<S: AsRef<str>>(self, name: &str, words: impl IntoIterator<Item = S>) -> Result<Self> {
        self.with_levels(name, words, &[])
    }

    /// The same, where some of the words have an order of their own. Those come first.
    #[doc(hidden)]
    pub fn with_levels<S: AsRef<str>>(
        self,
        name: &str,
        words: impl IntoIterator<Item = S>,
        order: &[String],
    ) -> Result<Self> {
        let given: Vec<S> = words.into_iter().collect();
        let mut places: BTreeMap<&str, f64> = given.iter().map(|word| (word.as_ref(), 0.0)).collect();
        let mut words = sorted(places.keys().map(|word| word.to_string()));
        let ranks: BTreeMap<&String, usize> = order.iter().zip(0..).collect();
        words.sort_by_key(|word| ranks.get(word).copied().unwrap_or(usize::MAX));
        for (place, word) in words.iter().enumerate() {
            places.get_mut(word.as_str()).into_iter().for_each(|own| *own = place as f64);
        }
        self.with_column(name, given.iter().map(|word| places[word.as_ref()]).collect(), Some(words.into()))
    }

    pub(crate) fn column(&self, name: &str) -> Result<&Covariate> {
        let found = self.covariates.iter().find(|own| own.name == name);
        found.map(|own| &**own).ok_or_else(|| Error::Input(format!("the sample has no column `{name}`")))
    }

    /// Whether it has a column of words with this name.
    #[doc(hidden)]
    pub fn has_factor(&self, name: &str) -> bool {
        self.column(name).is_ok_and(|column| column.words.is_some())
    }

    /// Other observations, each with the columns of one of its rows.
    pub(crate) fn with_rows(&self, rows: impl IntoIterator<Item = (usize, Observation)>) -> Self {
        let (places, rows): (Vec<usize>, _) = rows.into_iter().filter(|(_, row)| row.weight > 0.0).unzip();
        let pick = |all: &Vec<Arc<Covariate>>| {
            let own = |Covariate { name, values, words }: &Covariate| {
                let values = places.iter().map(|&place| values[place]).collect();
                Arc::new(Covariate { name: name.clone(), values, words: words.clone() })
            };
            all.iter().map(|column| own(column)).collect()
        };
        let mut sample = Self::of(rows);
        (sample.covariates, sample.regressors) = (pick(&self.covariates), pick(&self.regressors));
        sample
    }

    /// The rows that are alike in some columns, in the order of their values.
    pub(crate) fn alike(rows: impl IntoIterator<Item = usize>, columns: &[&[f64]]) -> Vec<Vec<usize>> {
        let order =
            |a: &usize, b: &usize| columns.iter().map(|own| own[*a].total_cmp(&own[*b])).find(|order| order.is_ne());
        let mut rows: Vec<usize> = rows.into_iter().collect();
        rows.sort_by(|a, b| order(a, b).unwrap_or(std::cmp::Ordering::Equal));
        rows.chunk_by(|a, b| order(a, b).is_none()).map(Vec::from).collect()
    }

    /// The part with these rows.
    pub(crate) fn part(&self, rows: &[usize]) -> Self {
        self.with_rows(rows.iter().map(|&row| (row, self.rows[row])))
    }

    /// Each value of a column, and the sample of the rows that have it.
    pub fn groups(&self, column: &str) -> Result<Vec<(String, Self)>> {
        let column = self.column(column)?;
        let group = |rows: Vec<usize>| (column.label(column.values[rows[0]]), self.part(&rows));
        Ok(Self::alike(0..self.rows.len(), &[&column.values]).into_iter().map(group).collect())
    }

    /// Each cause of failure in a column, and the sample in which a failure of another cause is a unit that was still
    /// running. Independent causes are fitted to those by [`Model::joint`](crate::Model::joint).
    ///
    /// # Errors
    /// Where a failure's time is not known exactly, since the likelihood then has no factor for each cause.
    pub fn causes(&self, column: &str) -> Result<Vec<(String, Self)>> {
        let column = self.column(column)?;
        self.check_exact("causes of failure")?;
        let failures = (0..self.rows.len()).filter(|&row| self.rows[row].kind() == Kind::Exact);
        let causes = Self::alike(failures, &[&column.values]);
        if !(1..=MAX_CAUSES).contains(&causes.len()) {
            let (name, count) = (&column.name, causes.len());
            return Err(Error::Input(format!(
                "`{name}` has {count} causes of failure, and may have 1 to {MAX_CAUSES}"
            )));
        }
        let view = |rows: &Vec<usize>| {
            let cause = column.values[rows[0]];
            let seen = |(row, own): (&Observation, &f64)| match *own == cause {
                true => *row,
                false => Observation { right: f64::INFINITY, ..*row },
            };
            (column.label(cause), self.with_rows(self.rows.iter().zip(&column.values).map(seen).enumerate()))
        };
        Ok(causes.iter().map(view).collect())
    }
}
