\name{fox_stress_strength}
\alias{fox_stress_strength}
\title{Estimate the probability that a strength exceeds a stress}
\description{Fits a law to a sample of strengths and to one of stresses, and estimates the reliability.}
\usage{
fox_stress_strength(strength, stress, model = NULL, ..., s = 1, k = 1, definitions = NULL)
}
\arguments{
\item{strength, stress}{Vectors of numbers, or \code{Surv} objects.}
\item{model}{The model that each sample is fitted to, separately. The default is the Weibull.}
\item{...}{\code{strength_model} and \code{stress_model}, in which a name that both use is one parameter; and the ways
to estimate of \code{\link{fox_fit}}.}
\item{s, k}{The system holds if at least \code{s} of its \code{k} strengths exceed one stress.}
\item{definitions}{Statements that the models may use.}
}
\value{
A list with \code{coef}, \code{vcov} and \code{confint} methods. Its data frame \code{reliability} has the estimate from the fitted laws and,
for complete samples, that from the ranks. It also has \code{parameters}, \code{loglik}, \code{status}, and the fitted
laws \code{strength} and \code{stress}.
}
\examples{
strengths <- rfox(30, "Weibull(3, 2)", seed = 1)
stresses <- rfox(30, "Weibull(3, 1)", seed = 2)
fox_stress_strength(strengths, stresses,
                    strength_model = "Weibull(c, a)", stress_model = "Weibull(c, b)")
}
