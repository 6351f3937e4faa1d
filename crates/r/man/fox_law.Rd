\name{fox_law}
\alias{fox_law}
\alias{dfox}
\alias{pfox}
\alias{qfox}
\alias{rfox}
\alias{hfox}
\alias{fox_family}
\title{Lifetime laws, and their d, p, q, r and h functions}
\description{
\code{fox_law} checks a law or a system. The next five functions give its density, distribution function, quantiles,
random draws and hazard. \code{fox_family} makes such functions with the parameters as arguments, as other packages expect.
}
\usage{
fox_law(.text, ...)

dfox(x, law, log = FALSE)
pfox(q, law, lower.tail = TRUE, log.p = FALSE)
qfox(p, law, lower.tail = TRUE, log.p = FALSE)
rfox(n, law, seed = NULL)
hfox(x, law, log = FALSE)

fox_family(model, definitions = NULL)
}
\arguments{
\item{.text, model}{A law in the language of \code{\link{fox_eval}}, after any definitions, or the name of a family.
A name that nothing defines is a parameter.}
\item{...}{A value for each parameter: a number, an exact text or a law.}
\item{x, q}{Times.}
\item{p}{Probabilities.}
\item{n}{The number of draws.}
\item{law}{A law, or its text.}
\item{log, log.p}{Whether values or probabilities are logs.}
\item{lower.tail}{Whether probabilities are of failure, rather than of survival.}
\item{seed}{A seed for the draws of the command \code{foxrel sample}. Without it the draws follow \code{\link{set.seed}}.}
\item{definitions}{Statements that the model may use.}
}
\value{
A law is held as its text. A value is good to 1e-12 of itself, and a point with no value gives \code{NaN} with a warning.
Draws from a joint law are a matrix.

\code{fox_family} gives a list of the functions \code{d}, \code{p}, \code{q}, \code{r} and \code{h}. A parameter called
\code{x}, \code{q}, \code{p}, \code{n} or \code{log} gets an underscore after its name.
}
\examples{
X <- fox_law("parallel(Weibull(2, 3), Gamma(k, 1))", k = 1.5)
pfox(c(1, 50), X, lower.tail = FALSE)
qfox(0.1, X)

dlindley <- fox_family("Lindley")$d
dlindley(1:3, theta = 0.5)
}
