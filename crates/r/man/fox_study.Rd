\name{fox_study}
\alias{fox_study}
\title{Simulate estimators}
\description{Draws samples, fits them, and reports the bias, mean squared error and coverage of each estimator.}
\usage{
fox_study(design, ..., seed = NULL, definitions = NULL)
}
\arguments{
\item{design}{The path of a study's TOML file, its lines, or a list with the same keys. It needs \code{replicates},
\code{sizes} and \code{samples}, each of which has a \code{truth} and a \code{model}, and may have \code{censoring}. It may also
have \code{methods}, \code{interval}, \code{level}, \code{estimands}, \code{grid} and \code{priors}.}
\item{...}{\code{out}, a folder in which the work is saved and from which it resumes; \code{shard}, such as \code{"2/8"}, to do only
one part there; and \code{threads}.}
\item{seed}{A seed in place of the design's, which is 1 by default.}
\item{definitions}{Statements that the models may use.}
}
\value{A data frame, with a row for each size, point of the grid, estimator and estimand.}
\examples{
unit <- list(truth = "Weibull(2, 3)", model = "Weibull", censoring = "type2(0.8)")
table <- fox_study(list(replicates = 200, sizes = c(20, 50), samples = list(X = unit)))
table[c("n", "estimand", "bias", "mse", "coverage")]
}
