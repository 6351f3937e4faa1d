//! All that is reported of one fit. It holds no model, and so nothing that is deep.

use inference::{Estimate, Goodness, Status};

report! {
    /// One model's fit, or the reasons why it has none.
    Fitted {
        /// The model as it was stated. Those of a strength and a stress have `; ` between them.
        model: String as &str,
        /// The kind of maximum, or nothing if the fit failed.
        status: Option<Status>,
        /// Sentences on whatever is missing or irregular.
        notes: Vec<String> as &[String],
        /// The ways in which its figures may mislead.
        warnings: Vec<String> as &[String],
        /// The fitted law of each sample, in the model language. There are none if the parameters have no values.
        laws: Vec<String> as &[String],
        /// The name of each parameter, and its estimate if it has one.
        parameters: Vec<(String, Option<Estimate>)> as &[(String, Option<Estimate>)],
        /// The same for each quantity that was asked for.
        estimates: Vec<(String, Option<Estimate>)> as &[(String, Option<Estimate>)],
        /// Each statistic that it has.
        statistics: Vec<(Statistic, f64)> as &[(Statistic, f64)],
    }
}

/// A figure by which fits are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Statistic {
    /// The number of parameters that the criteria count.
    K,
    /// The log-likelihood.
    Loglik,
    /// Akaike's criterion.
    Aic,
    /// The same, corrected for a small sample.
    Aicc,
    /// The Bayesian criterion.
    Bic,
    /// The Kolmogorov-Smirnov distance.
    Ks,
    /// Its asymptotic p-value, which takes the parameters as known.
    KsP,
    /// The Anderson-Darling statistic.
    Ad,
    /// The Cramér-von Mises statistic.
    Cvm,
    /// The bootstrap p-value of [`Self::Ks`].
    KsBootstrapP,
    /// The bootstrap p-value of [`Self::Ad`].
    AdBootstrapP,
    /// The bootstrap p-value of [`Self::Cvm`].
    CvmBootstrapP,
}

impl Fitted {
    /// A statistic, if this fit has it.
    pub fn statistic(&self, statistic: Statistic) -> Option<f64> {
        self.statistics.iter().find(|(own, _)| *own == statistic).map(|(_, value)| *value)
    }

    pub(crate) fn add(&mut self, statistics: [Statistic; 3], Goodness { ks, ad, cvm, .. }: Goodness) {
        self.statistics.extend(statistics.into_iter().zip([ks, ad, cvm]));
    }
}
