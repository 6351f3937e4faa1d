\name{fox_fit}
\alias{fox_fit}
\alias{Surv}
\alias{confint.fox_fit}
\alias{predict.fox_fit}
\alias{plot.fox_fit}
\title{Fit lifetime laws to censored data}
\description{
Fits a built-in law or your own, with covariates, by maximum likelihood, Bayes or another method. \code{Surv} is
\code{\link[survival]{Surv}} of the survival package.
}
\usage{
fox_fit(formula, data = NULL, model = "Weibull", ..., parameter = NULL,
        formulas = list(), by = NULL, covariate = NULL, at = NULL, prior = NULL,
        definitions = NULL, weights, subset, na.action)

\method{confint}{fox_fit}(object, parm, level = 0.95, interval = object$report$interval, ...)

\method{predict}{fox_fit}(object, newdata = NULL,
        type = c("median", "mean", "quantile", "sf", "cdf", "pdf", "hazard"),
        p = NULL, times = NULL, interval = FALSE, level = 0.95, ...)

\method{plot}{fox_fit}(x, which = NULL, ...)
}
\arguments{
\item{formula}{A formula with times or a \code{Surv} object on its left, or only those. Censoring may be on the right, on
the left or in intervals. \code{Surv(entry, time, status)} truncates on the left, and a status that is a factor gives each
cause of failure a law.}
\item{data, subset, na.action}{As in \code{\link{lm}}.}
\item{model}{One or more of: a family's name, or a law such as \code{"shift(Weibull(k, b), c)"} whose undefined names are
its parameters.}
\item{...}{For \code{fox_fit} and \code{confint}, flags of the command \code{foxrel fit}: \code{method},
\code{interval}, \code{level}, \code{side}, \code{bootstrap}, \code{seed}, \code{estimate = "quantile(X, 0.1)"},
\code{start = c(k = 1)}, \code{bounds = list(c = c(0, 5))}, \code{test = c(shape = 1)}, \code{share}, \code{censoring},
\code{loss}, \code{nuts} and \code{threads}. For \code{plot}, graphical parameters.}
\item{parameter}{The parameter that the right of the formula is about. The default is the first that the model has of
\code{scale}, \code{mu} and \code{rate}.}
\item{formulas}{Formulas for other parameters, as in \code{list(shape = ~ group)}.}
\item{by}{The name of a column, each of whose groups gets a law. In an \code{estimate} those are \code{X1}, \code{X2} and so on,
in the order of the levels.}
\item{covariate}{The names of columns that the model's text uses.}
\item{at}{A data frame of the covariates at which \code{X} is the fitted law.}
\item{prior}{For \code{method = "bayes"}, a law, \code{"flat"}, \code{"log_flat"} or \code{"jeffreys"} for each coefficient, by name.}
\item{definitions}{Statements that the models may use.}
\item{weights}{The number of units that each row stands for.}
\item{object, x}{A fit.}
\item{parm, level}{As in \code{\link{confint}}.}
\item{interval}{For \code{confint}, one of \code{"wald"}, \code{"profile"}, \code{"bootstrap"}, \code{"parametric"} and
\code{"bootstrap-t"}, or by Bayes \code{"equal"} or \code{"hpd"}. For \code{predict}, whether to give standard errors and intervals.}
\item{newdata}{A data frame of covariates. The default is the fitted data.}
\item{type}{What to predict: by default the median life. \code{"sf"} is the survival function.}
\item{p, times}{The probabilities of quantiles, and the times of the last four types.}
\item{which}{The names of the panels to draw, such as \code{"cdf"} or \code{"weibull"}.}
}
\details{
The terms of a formula add up to the log of a positive parameter, the logit of one with two ends, and any other itself.
So the coefficients of the Weibull, the log-normal and the log-logistic are those of \code{\link[survival]{survreg}}. Those of
the exponential have the other sign, since its parameter is a rate. A parameter with no formula is reported as itself, and its
Wald interval is on the log scale if it is positive. Each column of a factor has a test of its own; \code{anova} tests them together.

By Bayes, \code{predict} gives the Bayes estimate of a measure, while \code{law} has the estimates as its parameters.
}
\value{
A fit, with the methods above and \code{summary}, \code{coef}, \code{vcov}, \code{logLik}, \code{nobs}, \code{fitted} (the medians),
\code{residuals} (Cox and Snell's) and \code{anova} (the likelihood-ratio test of fits that you know to be nested). It holds the data
frames \code{parameters}, \code{estimates}, \code{tests} and \code{statistics}; its \code{status} and \code{notes}; and the fitted
\code{law}, or the \code{laws} of several groups or settings.

Several models or methods give a list of fits, from the best down, which has \code{summary} and \code{plot}.
}
\examples{
motors <- survival::imotor
fit <- fox_fit(Surv(time, status) ~ I(1000 / (temp + 273.15)), motors)
summary(fit)
confint(fit, interval = "profile")
predict(fit, data.frame(temp = 130), "quantile", p = 0.1, interval = TRUE)
plot(fit)

fox_fit(Surv(time, status) ~ 1, survival::veteran, c("Weibull", "BurrXII"))
}
