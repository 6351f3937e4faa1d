//! Fitting laws to a sample, and ranking them.

mod draft;
mod estimands;
mod hypothesis;
mod problems;
mod request;

use std::sync::OnceLock;

use inference::{Fit, LifeTableRow, Method, Model, Reader, Sample, Step, Test};
use rayon::prelude::*;

use self::hypothesis::Nested;
use self::problems::{Data, Plan};
pub use self::request::FitRequest;
use self::request::Split;
use crate::error::{Error, Result};
use crate::estimation::{Estimation, Problem, Whole};
use crate::fitted::{Fitted, Statistic};
use crate::runner::Runner;

impl FitRequest {
    /// Fits each model. One that cannot be fitted is reported with its notes, and is no error. The sample must have the
    /// columns that the request names.
    pub fn run(&self, runner: &Runner, sample: &Sample) -> Result<FitReport> {
        self.run_all(runner, std::slice::from_ref(sample))
    }

    /// The same for joint laws, with a sample for each component.
    pub fn run_all(&self, runner: &Runner, samples: &[Sample]) -> Result<FitReport> {
        runner.enter(|runner| Ok(self.prepare(runner)?.run(samples)?.0))
    }

    /// The checks, for a caller inside [`Runner::enter`].
    #[doc(hidden)]
    pub fn prepare<'a>(&'a self, runner: &'a Runner) -> Result<Fitting<'a>> {
        let plan = Plan::new(self, runner)?;
        plan.estimations
            .iter()
            .filter(|_| plan.is_plain())
            .try_for_each(|own| plan.problems(runner, own, None).map(drop))?;
        Ok(Fitting { runner, plan })
    }
}

pub struct Fitting<'a> {
    runner: &'a Runner,
    plan: Plan<'a>,
}

/// What the fits of a request share, on any thread.
struct Common<'a> {
    runner: &'a Runner,
    request: &'a FitRequest,
    data: &'a Data<'a>,
    /// The first sample's empirical law, once it is needed.
    steps: OnceLock<Vec<Step>>,
}

impl Common<'_> {
    /// The likelihood-ratio tests of a fit's terms, of its `nested` models, and of its groups against `pooled`.
    fn test(&self, fitted: &mut Fitted, fit: &Fit, pooled: Option<&Model>, nested: &[Nested]) {
        let mut kept = |name: &str, test: inference::Result<Test>| {
            test.inspect_err(|error| fitted.notes.push(format!("{name} has no test: {error}."))).ok()
        };
        fitted.terms = fit.terms().into_iter().map(|(name, test)| (name.clone(), kept(&name, test))).collect();
        let test = |model: &Model| model.fit_all(self.data.whole).and_then(|smaller| fit.likelihood_ratio(&smaller));
        fitted.likelihood_ratio = pooled.and_then(|model| kept("The difference of the groups", test(model)));
        fitted.tests = nested.iter().map(|own| (own.name.clone(), kept(&own.name, test(&own.model)))).collect();
        let irregular = fit.irregularity().filter(|own| !nested.is_empty() && !fitted.warnings.contains(own));
        fitted.warnings.extend(irregular);
        fitted.warnings.extend(nested.iter().filter_map(|Nested { name, edge, .. }| {
            Some(format!("the test of {name} puts {} at an end of its range, where the chi-squared law does not hold; its p-value is usually too large", edge.as_ref()?))
        }));
    }

    /// How far a fit is from its sample.
    fn judge(&self, fitted: &mut Fitted, fit: &Fit, estimation: &Estimation, name: &str) -> Result<()> {
        let (Some(goodness), modified) = fit.distances(&self.steps, true) else { return Ok(()) };
        let is_complete = self.data.samples[0].is_complete();
        fitted.add([Statistic::Ks, Statistic::Ad, Statistic::Cvm], goodness);
        fitted.statistics.extend(is_complete.then(|| (Statistic::KsP, fit.asymptotic_p(goodness.ks))));
        fitted.statistics.extend([Statistic::WStar, Statistic::AStar].into_iter().zip(modified.into_iter().flatten()));
        let designs = estimation.designs(self.runner, &self.data.samples)?;
        if estimation.replicates.is_none() || (!is_complete && designs.is_empty()) {
            return Ok(());
        }
        match fit.bootstrap_p(&estimation.resampling(self.runner, &format!("{name}: p-values")).censoring(designs)) {
            Some((p_values, failed)) => {
                fitted.add([Statistic::KsBootstrapP, Statistic::AdBootstrapP, Statistic::CvmBootstrapP], p_values);
                let note = || format!("{failed} simulated samples had no fit, and are left out of the p-values.");
                fitted.notes.extend((failed > 0).then(note));
            }
            None => fitted.notes.push(
                "There are no bootstrap p-values: they need at most 1e7 units, a test that can be simulated, and simulated samples that can be fitted.".into(),
            ),
        }
        Ok(())
    }

    fn one(
        &self,
        estimation: &Estimation,
        problem: &Problem,
        pooled: Option<&Model>,
        nested: &[Nested],
    ) -> Result<(Fitted, Option<Whole>)> {
        let (mut fitted, whole) = estimation.fit(self.runner, problem, &self.data.samples)?;
        if let Some(Whole { fit, .. }) = &whole {
            if estimation.method == Method::Mle {
                self.test(&mut fitted, fit, pooled, nested);
            }
            self.judge(&mut fitted, fit, estimation, &problem.name)?;
        }
        Ok((fitted, whole))
    }

    fn parts(&self) -> Vec<String> {
        let Data { whole, levels, .. } = self.data;
        if whole.len() > 1 { (1..=whole.len()).map(|place| place.to_string()).collect() } else { levels.clone() }
    }

    /// The tables with no model: each cause's incidence, or on request each sample's survival.
    fn tables(&self) -> Result<Vec<(String, Vec<LifeTableRow>)>> {
        let (Data { whole, samples, .. }, level) = (self.data, self.request.estimation.level);
        let table = |(name, sample): (String, &Sample)| Ok((name, sample.kaplan_meier(level)?));
        let tables = match &self.request.split {
            Some((Split::Causes, column)) => whole[0].incidences(column, level),
            _ => self.parts().into_iter().zip(samples).filter(|_| self.request.has_tables).map(table).collect(),
        };
        tables.map_err(|error| Error::from(error).into_usage())
    }
}

impl Fitting<'_> {
    /// A reader of the columns that it needs too.
    pub fn reader(&self, reader: Reader) -> Reader {
        self.plan.reader(reader)
    }

    /// The ways in which the request may not be what was meant, for a file with these unused columns.
    pub fn warnings(&self, unused: &[String]) -> Vec<String> {
        [self.plan.warnings.clone(), self.plan.namesakes(unused)].concat()
    }

    /// The fits by one method, from the best down.
    fn ranked(&self, common: &Common, estimation: &Estimation) -> Result<Vec<(Fitted, Option<Whole>)>> {
        let (Self { runner, plan }, data) = (self, common.data);
        let problems = plan.problems(runner, estimation, Some(data))?;
        let (pooled, nested) = (plan.pooled(estimation, data), plan.nested(estimation, data)?);
        // One at a time, a large sample's copies take less memory, and the bootstraps' tasks take turns.
        let bootstraps = estimation.replicates.is_some() || estimation.kind().is_simulated();
        let together = if bootstraps || data.whole[0].n() > 200_000 { problems.len() } else { 1 };
        let each = problems.par_iter().zip(&pooled).zip(&nested).with_min_len(together);
        let all = each.map(|((problem, pooled), nested)| common.one(estimation, problem, pooled.as_ref(), nested));
        let mut all = all.collect::<Result<Vec<_>>>()?;
        let evidence = |fitted: &Fitted| fitted.statistic(Statistic::LogEvidence).map(|own| -own);
        let by_evidence = all.iter().all(|(fitted, fit)| fit.is_none() || evidence(fitted).is_some());
        let rank = |fitted: &Fitted| {
            if by_evidence { evidence(fitted) } else { fitted.statistic(Statistic::Aic) }.unwrap_or(f64::INFINITY)
        };
        all.sort_by(|a, b| rank(&a.0).total_cmp(&rank(&b.0)));
        Ok(all)
    }

    /// The log-likelihood of the model with this text, at each of some values of its parameters.
    pub fn logliks(&self, samples: &[Sample], model: &str, points: &[Vec<f64>]) -> Result<Vec<f64>> {
        let data = Data::new(self.plan.request.split.as_ref(), samples)?;
        let problems = self.plan.problems(self.runner, &self.plan.estimations[0], Some(&data))?;
        let problem = problems.iter().find(|own| own.text == model);
        Ok(problem
            .ok_or_else(|| Error::usage(format!("there is no model {model}")))?
            .model
            .logliks(&data.samples, points)?)
    }

    /// The report, and in its order each fit that has values.
    pub fn run(&self, samples: &[Sample]) -> Result<(FitReport, Vec<Option<Whole>>)> {
        let (runner, request) = (self.runner, self.plan.request);
        let data = &Data::new(request.split.as_ref(), samples)?;
        let common = Common { runner, request, data, steps: OnceLock::new() };
        let tables = common.tables()?;
        let all = self.plan.estimations.iter().map(|own| self.ranked(&common, own)).collect::<Result<Vec<_>>>()?;
        let ((fits, whole), mut notes) = (all.into_iter().flatten().unzip(), Vec::new());
        let test = matches!(request.split, Some((Split::Groups, _))).then(|| inference::log_rank(&data.samples));
        let log_rank =
            test.and_then(|test| test.inspect_err(|error| notes.push(format!("There is no value for {error}."))).ok());
        Ok((FitReport { fits, parts: common.parts(), log_rank, tables, notes }, whole))
    }
}

report! {
    /// The fits of a request's models.
    FitReport {
        /// The fits by each method in turn: from the least AIC up or, by Bayes with proper priors, from the greatest evidence down.
        fits: Vec<Fitted> as &[Fitted],
        /// The groups or causes, or the numbers of the components, in the order of `X1`, `X2` and so on.
        parts: Vec<String> as &[String],
        /// For groups, the test that they have one law.
        log_rank: Option<Test>,
        /// Each cause with its incidence or, on request, each group or component with its survival.
        tables: Vec<(String, Vec<LifeTableRow>)> as &[(String, Vec<LifeTableRow>)],
        /// Sentences on what is missing from those.
        notes: Vec<String> as &[String],
    }
}
