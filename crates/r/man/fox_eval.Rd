\name{fox_eval}
\alias{fox_eval}
\alias{fox_functions}
\alias{foxrel}
\alias{foxrel-package}
\title{Evaluate text in foxrel's model language}
\description{
\code{fox_eval} gives any number that you can state: a Fox H-function, the tail of a law, the mean life of a system or a
stress-strength probability. Every digit is right, or there is an error. \code{fox_functions} lists what the language offers.
}
\usage{
fox_eval(.text, ..., digits = NULL, prove = FALSE, max_work = NULL, max_bits = NULL)

fox_functions()
}
\arguments{
\item{.text}{Statements. A definition is \code{X = Weibull(2, 3)} or \code{f(t) = t^2}, and any other statement is a
result. A function within a call is written \code{t -> t^2}.}
\item{...}{Values for names in the text: vectors of numbers, which are recycled; laws; or texts such as \code{"1/3"},
which are exact. A double stands for its shortest decimal. Each replaces any definition of its name.}
\item{digits}{The number of significant digits, up to 10,000. Without it the result is a double, good to 1e-12 of its value.}
\item{prove}{Whether to refuse a value unless each step to it has a proved bound.}
\item{max_work}{The limit on work for one value, in rough seconds for each 100 digits. The default is 30.}
\item{max_bits}{The limit on working precision.}
}
\value{
For one result, a vector: of doubles, of complex numbers, or with \code{digits} of texts. For several, a data frame.
\code{fox_functions} gives a data frame of each function's \code{name}, \code{call} and \code{meaning}.
}
\section{Conditions}{
Errors have the class \code{foxrel_error}, with \code{foxrel_usage_error} for a mistake in the call and
\code{foxrel_no_value_error} for a request that has no value. Warnings have the class \code{foxrel_warning}.
A value that is too small for a double is 0, with a warning.
}
\seealso{\code{\link{fox_law}}, \code{\link{fox_fit}}, \code{\link{fox_stress_strength}}, \code{\link{fox_study}}, \code{vignette("foxrel")}}
\examples{
fox_eval("mean(Weibull(2, 3))", digits = 30)
fox_eval("foxh(1, 0, [], [(0, 1)], z)", z = 1:3)
fox_eval("X = Gamma(2.5, 1); sf(X, t); hazard(X, t)", t = c(1, 100))
subset(fox_functions(), name == "foxh")
}
