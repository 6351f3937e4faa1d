# Laws, which are held as their text, and their d, p, q, r and h functions.

describe <- function(text, definitions = NULL, given = list(arrays = list())) {
  if (!inherits(text, "fox_law") && !(is.character(text) && length(text) == 1)) refuse("expected one law, or its text")
  request <- list(kind = "describe", text = joined(text), definitions = joined(definitions), terms = given$terms)
  found <- ask(request, given$arrays)$document
  list(text = found$term, is_joint = found$is_joint, parameters = as.character(found$parameters))
}

law_of <- function(...) {
  law <- describe(...)
  if (length(law$parameters)) refuse("there is no value for ", toString(law$parameters), " in ", law$text)
  structure(law[c("text", "is_joint")], class = "fox_law")
}

fox_law <- function(.text, ...) {
  if (...length() == 0) return(if (inherits(.text, "fox_law")) .text else law_of(.text))
  values <- list(...)
  if (is.null(names(values))) {
    parameters <- describe(.text)$parameters
    if (length(values) != length(parameters)) refuse("the parameters are ", toString(parameters))
    names(values) <- parameters
  }
  # A family's name stands for a call with these arguments.
  if (identical(grepl("^ *\\w+ *$", .text), TRUE) && !.text %in% names(values)) {
    .text <- sprintf("%s(%s)", .text, toString(paste(names(values), "=", names(values))))
  }
  given <- bindings(values, joined(.text))
  if (anyNA(unlist(given$arrays))) refuse("a parameter is NA")
  law_of(.text, given = given)
}

as.character.fox_law <- function(x, ...) x$text

format.fox_law <- function(x, ...) x$text

print.fox_law <- function(x, ...) {
  cat(x$text, "\n", sep = "")
  invisible(x)
}

# A measure at some points, such as "sf(%s, %s)". As in R's own functions, a point with no value is NaN, with a warning.
measure <- function(form, x, law, values = list()) {
  arrays <- c(list(x), values)
  if (!all(vapply(arrays, function(own) is.numeric(own) || is.logical(own), TRUE))) refuse("expected numbers")
  names(arrays) <- c(make.unique(c(names(values), "x"), "_")[length(arrays)], names(values))
  found <- evaluate(sprintf(form, law$text, names(arrays)[1]), lapply(arrays, as.double), list(allow_gaps = TRUE))[[1]]
  if (length(found) == length(x)) {
    attributes(found) <- attributes(x)[intersect(names(attributes(x)), c("names", "dim", "dimnames"))]
  }
  found
}

d_form <- function(log) if (log) "logpdf(%s, %s)" else "pdf(%s, %s)"

p_form <- function(lower.tail, log.p) paste0(if (log.p) "log", if (lower.tail) "cdf" else "sf", "(%s, %s)")

q_form <- function(lower.tail, log.p) {
  paste0(if (lower.tail) "quantile" else "isf", if (log.p) "(%s, exp(%s))" else "(%s, %s)")
}

h_form <- function(log) if (log) "log(hazard(%s, %s))" else "hazard(%s, %s)"

dfox <- function(x, law, log = FALSE) measure(d_form(log), x, fox_law(law))

pfox <- function(q, law, lower.tail = TRUE, log.p = FALSE) measure(p_form(lower.tail, log.p), q, fox_law(law))

qfox <- function(p, law, lower.tail = TRUE, log.p = FALSE) measure(q_form(lower.tail, log.p), p, fox_law(law))

hfox <- function(x, law, log = FALSE) measure(h_form(log), x, fox_law(law))

draw_count <- function(n) {
  if (length(n) != 1) return(length(n))
  if (!is.numeric(n) || !is.finite(n) || n < 0) refuse("`n` must be a number from 0")
  floor(n)
}

rfox <- function(n, law, seed = NULL) {
  law <- fox_law(law)
  if (is.null(seed)) seed <- sample.int(1e14, 1)
  reply <- ask(list(kind = "sample", model = law$text, n = draw_count(n), seed = plain(seed)))
  names <- as.character(reply$document)
  if (law$is_joint) matrix(reply$arrays[[1]], ncol = length(names), byrow = TRUE,
                           dimnames = list(NULL, names)) else reply$arrays[[1]]
}

fox_family <- function(model, definitions = NULL) {
  law <- describe(model, definitions)
  if (law$is_joint) refuse("a joint law has no such functions")
  is_taken <- law$parameters %in% c("x", "q", "p", "n", "log")
  arguments <- stats::setNames(paste0(law$parameters, ifelse(is_taken, "_", "")), law$parameters)
  values <- as.call(c(quote(base::list), lapply(arguments, as.name)))
  # Puts the parameters after a function's first argument. Their values are `values` in its body.
  with_parameters <- function(f) {
    required <- stats::setNames(rep(formals(f)[1], length(arguments)), arguments)
    as.function(c(append(formals(f), required, 1), do.call(substitute, list(body(f), list(values = values)))),
                environment(f))
  }
  lapply(list(
    d = function(x, log = FALSE) measure(d_form(log), x, law, values),
    p = function(q, lower.tail = TRUE, log.p = FALSE) measure(p_form(lower.tail, log.p), q, law, values),
    q = function(p, lower.tail = TRUE, log.p = FALSE) measure(q_form(lower.tail, log.p), p, law, values),
    r = function(n) draws(draw_count(n), law, values),
    h = function(x, log = FALSE) measure(h_form(log), x, law, values)
  ), with_parameters)
}

draws <- function(n, law, values) {
  if (all(lengths(values) == 1)) return(rfox(n, do.call(fox_law, c(list(law$text), values))))
  measure(q_form(TRUE, FALSE), rfox(n, "Uniform(0, 1)"), law, lapply(values, rep_len, n))
}
