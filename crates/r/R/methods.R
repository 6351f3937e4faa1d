# The usual methods of a fit.

coef.fox_fit <- function(object, ...) stats::setNames(object$parameters$estimate, rownames(object$parameters))

vcov.fox_fit <- function(object, ...) object$covariance

nobs.fox_fit <- function(object, ...) object$n

logLik.fox_fit <- function(object, ...) {
  value <- if (is.null(object$report$loglik)) NA_real_ else object$report$loglik
  structure(value, df = object$report$k, nobs = object$n, class = "logLik")
}

interval_ends <- function(estimates, level, interval) {
  ends <- as.matrix(estimates_frame(estimates)[c("lower", "upper")])
  percents <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, scientific = FALSE, digits = 3), "%")
  if (!identical(interval, "hpd")) colnames(ends) <- percents
  ends
}

confint.fox_fit <- function(object, parm, level = 0.95, interval = object$report$interval, ...) {
  report <- refit(object, level = level, interval = interval, side = NULL, estimate = NULL, at = NULL, ...)
  ends <- interval_ends(pass_warnings(report, object)$parameters[object$known], level, interval)
  rownames(ends) <- rownames(object$parameters)
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

anova.fox_fit <- function(object, ...) {
  fits <- list(object, ...)
  is_alike <- function(fit) {
    inherits(fit, "fox_fit") && fit$method == "mle" && identical(fit$command$tables[[1]][[1]],
                                                                 object$command$tables[[1]][[1]])
  }
  if (length(fits) < 2 || !all(vapply(fits, is_alike, TRUE))) {
    refuse("give two or more nested fits by maximum likelihood to the same lifetimes, from the smallest up")
  }
  table <- data.frame(k = vapply(fits, function(fit) attr(logLik(fit), "df"), 0), loglik = vapply(fits, logLik, 0))
  if (any(diff(table$k) <= 0)) refuse("each fit must have more parameters than the one before it")
  table <- cbind(table, statistic = c(NA, 2 * diff(table$loglik)), df = c(NA, diff(table$k)))
  cbind(table, p = stats::pchisq(table$statistic, table$df, lower.tail = FALSE))
}

summary.fox_fit <- function(object, ...) {
  shown <- object[c("call", "model", "method", "status", "n", "failures", "statistics", "estimates", "tests", "notes")]
  structure(c(shown, list(coefficients = as.matrix(object$parameters), na.action = object$na.action)),
            class = "summary.fox_fit")
}

print_heading <- function(x) {
  cat(sprintf("%s by %s: %s; %.0f units, %.0f failures\n", x$model, x$method, x$status, x$n, x$failures))
  if (length(x$na.action)) cat(stats::naprint(x$na.action), "\n", sep = "")
}

print_table <- function(table, digits, ...) {
  if (NROW(table) == 0) return()
  cat("\n")
  print(table, digits = digits, ...)
}

print.fox_fit <- function(x, digits = 6, ...) {
  print_heading(x)
  print_table(coef(x), digits)
  print_table(x$estimates, digits)
  cat(sprintf("\nloglik %.3f, AIC %.3f\n", logLik(x), c(x$report$aic, NA)[1]))
  writeLines(strwrap(x$notes))
  invisible(x)
}

print.summary.fox_fit <- function(x, digits = 6, ...) {
  print_heading(x)
  print_table(rbind(as.data.frame(x$coefficients), x$estimates), digits)
  print_table(x$tests, min(digits, 4))
  print_table(x$statistics, digits, row.names = FALSE)
  writeLines(strwrap(x$notes))
  invisible(x)
}

coef.fox_fits <- function(object, ...) lapply(object, coef)

summary.fox_fits <- function(object, ...) {
  rows_frame(lapply(unclass(object), function(fit) c(fit["status"], fit$statistics)))
}

print.fox_fits <- function(x, digits = 6, ...) {
  print(summary(x), digits = digits)
  invisible(x)
}
