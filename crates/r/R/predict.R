# Measures of a fitted law, at the covariates of some rows.

# The text of each group's law, in which the columns are free names. There is one group if the fit has none.
group_laws <- function(fit) {
  report <- if (is.null(fit$command$request$options$at)) fit$report else refit(fit, at = NULL, estimate = NULL)
  if (is.null(report$expression)) refuse(fit$model, " has no fit", class = "foxrel_no_value_error")
  if (is.null(fit$by)) report$expression else unlist(report$expressions)
}

law_text <- function(fit, text) describe(text, fit$command$request$definitions)$text

row_groups <- function(fit, frame, laws) {
  if (is.null(fit$by)) return(rep(1, nrow(frame)))
  values <- frame[[fit$by]]
  levels <- substring(names(laws), nchar(fit$by) + 2)
  groups <- if (is.numeric(values)) match(values, as.numeric(levels)) else match(as.character(values), levels)
  if (any(is.na(groups) & !is.na(values))) refuse("the groups are ", toString(levels))
  groups
}

# Estimates with intervals, from a fit that is asked for a quantity at each distinct row of some columns.
with_intervals <- function(fit, quantity, columns, count, level) {
  keys <- do.call(paste, c(lapply(unname(columns), sprintf, fmt = "%a"), list(character(count))))
  distinct <- lapply(columns, `[`, !duplicated(keys))
  report <- pass_warnings(refit(fit, estimate = quantity, at = settings(distinct), level = level), fit)
  found <- estimates_frame(report$estimates[startsWith(names(report$estimates), quantity)])
  as.matrix(found[if (nrow(found) == 1) rep(1, count) else match(keys, unique(keys)),
                  c("estimate", "se", "lower", "upper")])
}

# A row for each of a frame's. `form` is the text of a measure, with a place for the law.
predicted <- function(fit, frame, form, interval, level) {
  laws <- group_laws(fit)
  columns <- design_columns(fit$design, frame)
  groups <- replace(row_groups(fit, frame, laws), Reduce(`|`, lapply(columns, is.na), FALSE), NA)
  # A Bayes estimate of a measure is not that measure at the estimates.
  is_refitted <- interval || fit$method == "bayes"
  found <- matrix(NA_real_, nrow(frame), if (is_refitted) 4 else 1)
  for (group in unique(stats::na.omit(groups))) {
    rows <- which(groups == group)
    own <- lapply(columns, `[`, rows)
    found[rows, ] <- if (is_refitted) {
      with_intervals(fit, sprintf(form, if (is.null(fit$by)) "X" else paste0("X", group)), own, length(rows), level)
    } else {
      evaluate(sprintf(form, law_text(fit, laws[[group]])), own)[[1]]
    }
  }
  if (interval) found else found[, 1, drop = FALSE]
}

predict.fox_fit <- function(object, newdata = NULL,
                            type = c("median", "mean", "quantile", "sf", "cdf", "pdf", "hazard"),
                            p = NULL, times = NULL, interval = FALSE, level = 0.95, ...) {
  type <- match.arg(type)
  interval <- isTRUE(interval) || identical(interval, "confidence")
  if (...length()) refuse("there is no argument `", ...names()[1], "`; `interval = TRUE` gives standard errors")
  frame <- if (is.null(newdata)) object$frame else new_frame(object$design, newdata)
  points <- switch(type, median = , mean = NULL, quantile = p, times)
  if (length(c(p, times)) != length(points) || (!type %in% c("median", "mean") && !is.numeric(points))) {
    refuse("the type \"quantile\" takes `p`, and \"sf\", \"cdf\", \"pdf\" and \"hazard\" take `times`")
  }
  arguments <- if (length(points)) paste(",", sub("Inf", "inf", sprintf("%.15g", points))) else ""
  found <- lapply(paste0(type, "(%s", arguments, ")"), predicted, fit = object, frame = frame, interval = interval,
                  level = level)
  # Rows that the fit left out may be wanted back, as NA.
  padded <- function(own) stats::napredict(if (is.null(newdata)) object$na.action, `rownames<-`(own, rownames(frame)))
  predictions(lapply(found, padded), points, interval)
}

predictions <- function(found, points, interval) {
  if (!interval) {
    table <- `colnames<-`(do.call(cbind, found), points)
    return(if (ncol(table) == 1) stats::setNames(table[, 1], rownames(table)) else table)
  }
  table <- stats::setNames(as.data.frame(unname(do.call(rbind, found))), c("estimate", "se", "lower", "upper"))
  rows <- rownames(found[[1]])
  if (length(points) < 2) `rownames<-`(table, rows) else cbind(row = rows, at = rep(points, each = length(rows)), table)
}

fitted.fox_fit <- function(object, ...) predict(object, ...)

# Cox and Snell's: the cumulative hazard that each unit had met when it failed or was last seen.
residuals.fox_fit <- function(object, ...) {
  units <- matrix(object$command$tables[[1]][[1]], ncol = 4, byrow = TRUE)
  if (any(is.finite(units[, 2]) & units[, 1] != units[, 2])) refuse("residuals need the exact time of each failure")
  laws <- group_laws(object)
  groups <- row_groups(object, object$frame, laws)
  columns <- c(design_columns(object$design, object$frame), list(`_time` = units[, 1], `_entry` = units[, 3]))
  found <- stats::setNames(numeric(nrow(units)), rownames(object$frame))
  for (group in unique(groups)) {
    text <- sprintf("cumhazard(%1$s, _time) - cumhazard(%1$s, _entry)", law_text(object, laws[[group]]))
    found[groups == group] <- evaluate(text, lapply(columns, `[`, groups == group))[[1]]
  }
  stats::naresid(object$na.action, found)
}
