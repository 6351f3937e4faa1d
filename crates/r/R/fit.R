# Fitting laws to the lifetimes of a formula.

# The terms of each parameter that varies, and which of them the main formula is about.
formula_parts <- function(main, formulas, data, parameter) {
  parts <- lapply(check_named(formulas), checked_terms, data)
  if (length(attr(main, "term.labels"))) {
    if (any(parameter %in% names(parts))) refuse("the formula is already about ", toString(parameter))
    parts <- c(stats::setNames(rep(list(main), length(parameter)), parameter), parts)
  }
  Filter(function(terms) length(attr(terms, "term.labels")) > 0, lapply(parts, stats::delete.response))
}

fit_table <- function(frame, design, by) {
  table <- c(units_table(stats::model.response(frame), stats::model.weights(frame)), design_columns(design, frame))
  for (name in by) {
    table[[name]] <- if (is.numeric(frame[[name]])) as.double(frame[[name]]) else levels_column(frame[[name]])
  }
  table
}

# A prior may be given under R's name for its coefficient.
with_priors <- function(priors, shown) {
  if (is.null(names(priors))) return(priors)
  do.call(c, lapply(names(priors), function(name) {
    own <- if (name %in% shown) names(shown)[shown == name] else name
    stats::setNames(rep(list(priors[[name]]), length(own)), own)
  }))
}

fox_fit <- function(formula, data = NULL, model = "Weibull", ..., parameter = NULL, formulas = list(), by = NULL,
                    covariate = NULL, at = NULL, prior = NULL, definitions = NULL, weights, subset, na.action) {
  call <- match.call()
  if (is.character(data)) refuse("`data` must be a data frame; give a model as model = \"", data[1], "\"")
  if (inherits(by, "formula")) by <- all.vars(by)
  main <- checked_terms(as_formula(formula, parent.frame()), data)
  models <- unlist(plain(if (inherits(model, "fox_law")) model else unname(model)))
  has_terms <- length(attr(main, "term.labels")) > 0
  varied <- if (has_terms && is.null(parameter)) varied_parameters(models, definitions) else if (has_terms) parameter
  parts <- formula_parts(main, formulas, data, varied)
  framing <- call[c(1, match(c("weights", "subset", "na.action"), names(call), 0))]
  framing[[1]] <- quote(stats::model.frame)
  framing[c("formula", "data", "drop.unused.levels")] <- list(whole_formula(main, parts, c(by, covariate)), data, TRUE)
  frame <- eval(framing, parent.frame())
  design <- new_design(frame, parts, covariate, c(by, unlist(strsplit(c(definitions, ""), "\\W+"))))
  table <- fit_table(frame, design, by)
  shown <- coefficient_names(design, varied)
  options <- list(
    model = models, formula = design_formulas(design), by = by, covariate = covariate,
    prior = with_priors(prior, shown),
    cause = if (!is.null(attr(stats::model.response(frame), "states"))) "cause",
    at = if (!is.null(at)) settings(design_columns(design, new_frame(design, at))), ...
  )
  asked <- command(c("fit", "the data"), options, list(table), definitions)
  fits_of(run(asked), list(call = call, command = asked, design = design, frame = frame, shown = shown, by = by))
}

fits_of <- function(report, common) {
  fits <- lapply(report$fits, new_fit, report, common)
  if (length(fits) == 1) return(fits[[1]])
  labels <- vapply(fits, `[[`, "", "model")
  if (anyDuplicated(labels)) labels <- paste(labels, "by", vapply(fits, `[[`, "", "method"))
  structure(fits, names = labels, class = "fox_fits")
}

new_fit <- function(own, report, common) {
  known <- as.character(names(own$parameters))
  known <- c(intersect(names(common$shown), known), setdiff(known, names(common$shown)))
  renamed <- function(names) shown_names(known, common$shown)[match(names, known)]
  covariance <- covariance_matrix(own)[known, known, drop = FALSE]
  dimnames(covariance) <- rep(list(renamed(known)), 2)
  terms <- stats::setNames(own$terms, sprintf("without %s", renamed(names(own$terms))))
  tests <- c(terms, own$tests, list("one law for all" = own$likelihood_ratio, "log-rank" = report$log_rank))
  estimates <- estimates_frame(c(own$estimates, own$accelerations))
  rownames(estimates) <- make.unique(readable(rownames(estimates), common$design))
  has_columns <- length(common$design$words) + length(common$design$covariates) > 0
  texts <- if (length(own$expressions)) own$expressions else as.list(own$expression)
  laws <- if (!has_columns || !is.null(common$command$request$options$at)) {
    lapply(texts, law_of, common$command$request$definitions)
  }
  fit <- list(
    model = own$model, method = own$method, status = own$status, notes = as.character(own$notes), n = report$n,
    failures = report$failures, parameters = estimates_frame(stats::setNames(own$parameters[known], renamed(known))),
    covariance = covariance, estimates = estimates,
    tests = rows_frame(Filter(Negate(is.null), tests), c("statistic", "df", "p")),
    statistics = rows_frame(list(Filter(is.numeric, own))), law = if (length(laws) == 1) laws[[1]], laws = laws,
    na.action = attr(common$frame, "na.action"), known = known, report = own
  )
  structure(c(fit, common), class = "fox_fit")
}

# The report of the same model by the same method, with some options changed.
refit <- function(fit, ...) {
  changes <- list(draws = NULL, plot = NULL, ...)
  Find(function(own) own$model == fit$model && own$method == fit$method,
       run(fit$command, changes, is_quiet = TRUE)$fits)
}

pass_warnings <- function(report, fit) {
  for (text in setdiff(c(report$warnings, report$notes), c(fit$report$warnings, fit$notes))) {
    warning(warningCondition(text, class = "foxrel_warning"))
  }
  report
}
