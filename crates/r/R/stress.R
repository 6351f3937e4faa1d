# The probability that a strength exceeds a stress, from a sample of each.

fox_stress_strength <- function(strength, stress, model = NULL, ..., s = 1, k = 1, definitions = NULL) {
  options <- list(strength = "the strengths", stress = "the stresses", model = model, s = s, k = k, ...)
  asked <- command("stress-strength", options, list(units_table(strength), units_table(stress)), definitions)
  report <- run(asked)
  structure(list(
    reliability = estimates_frame(report[c("reliability", "nonparametric")]),
    parameters = estimates_frame(report$parameters),
    covariance = covariance_matrix(report), loglik = report$loglik, log_evidence = report$log_evidence,
    status = report$status,
    strength = law_of(report$strength, definitions), stress = law_of(report$stress, definitions),
    notes = as.character(report$notes), command = asked
  ), class = "fox_stress_strength")
}

coef.fox_stress_strength <- function(object, ...) coef.fox_fit(object)

vcov.fox_stress_strength <- function(object, ...) object$covariance

confint.fox_stress_strength <- function(object, parm, level = 0.95, ...) {
  changes <- list(level = level, side = NULL, draws = NULL, plot = NULL, ...)
  report <- pass_warnings(run(object$command, changes, is_quiet = TRUE), object)
  ends <- interval_ends(c(report["reliability"], report$parameters), level, report$reliability$interval)
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

print.fox_stress_strength <- function(x, digits = 6, ...) {
  cat(sprintf("P(strength > stress): %s; loglik %.3f\n", x$status, c(x$loglik, NA)[1]))
  print_table(x$reliability, digits)
  print_table(x$parameters, digits)
  writeLines(strwrap(x$notes))
  invisible(x)
}
