# From R's formulas to columns of numbers, so that contrasts, interactions and bases are R's own.

checked_terms <- function(formula, data) {
  terms <- stats::terms(formula, data = data, simplify = TRUE)
  calls <- all.names(terms[[length(terms)]])
  special <- intersect(setdiff(calls, all.vars(terms)),
                       c("offset", "strata", "cluster", "frailty", "pspline", "ridge", "tt"))
  if (length(special)) {
    refuse("a formula takes no ", special[1], "(); for a shape in each group, give formulas = list(shape = ~ group)")
  }
  if (attr(terms, "intercept") == 0) refuse("a formula must keep its intercept")
  terms
}

# For each model, the parameter that the right side of the main formula is about.
varied_parameters <- function(models, definitions) {
  all <- lapply(models, function(model) describe(model, definitions)$parameters)
  varied <- vapply(all, function(own) intersect(c("scale", "mu", "rate"), own)[1], "")
  if (anyNA(varied) || any(vapply(all, function(own) sum(own %in% varied), 0) > 1)) {
    refuse("say which parameter the formula is about, with `parameter`; there are ", toString(unique(unlist(all))))
  }
  unique(varied)
}

# One formula with every variable, so that all the parts drop the same rows.
whole_formula <- function(main, parts, columns) {
  variables <- unlist(lapply(c(list(main), parts),
                             function(terms) as.list(attr(stats::delete.response(terms), "variables"))[-1]))
  right <- Reduce(function(a, b) call("+", a, b), c(variables, lapply(columns, as.name)), 1)
  stats::as.formula(call("~", main[[2]], right), environment(main))
}

# What is needed to make the same columns from new data. `parts` has the terms of each parameter, and
# `reserved` the names that no column may get.
new_design <- function(frame, parts, covariates, reserved) {
  matrices <- lapply(parts, stats::model.matrix, frame)
  labels <- lapply(matrices, function(own) colnames(own)[-1])
  words <- gsub("^_+|_+$", "", gsub("[^A-Za-z0-9]+", "_", unique(unlist(labels)), useBytes = TRUE))
  taken <- c(names(frame)[!names(frame) %in% unlist(labels)], covariates, reserved, "cause", "intercept", "pi", "inf",
             "e")
  words <- make.unique(c(taken, sub("^(?![A-Za-z])", "x", words, perl = TRUE)), "_")[-seq_along(taken)]
  list(
    terms = stats::delete.response(attr(frame, "terms")), levels = stats::.getXlevels(attr(frame, "terms"), frame),
    parts = parts, contrasts = lapply(matrices, attr, "contrasts"), labels = labels, covariates = covariates,
    words = stats::setNames(words, unique(unlist(labels)))
  )
}

# The columns of a model frame, under the names that foxrel knows them by.
design_columns <- function(design, frame) {
  columns <- list()
  for (name in names(design$parts)) {
    values <- stats::model.matrix(design$parts[[name]], frame, design$contrasts[[name]])
    if (anyDuplicated(colnames(values))) {
      refuse("two columns are called ", colnames(values)[anyDuplicated(colnames(values))])
    }
    for (label in design$labels[[name]]) columns[[design$words[[label]]]] <- as.double(values[, label])
  }
  for (name in design$covariates) {
    if (!is.numeric(frame[[name]])) refuse("the covariate `", name, "` must be numbers")
    columns[[name]] <- as.double(frame[[name]])
  }
  columns
}

new_frame <- function(design, newdata) {
  frame <- stats::model.frame(design$terms, newdata, na.action = stats::na.pass, xlev = design$levels)
  stats::.checkMFClasses(attr(design$terms, "dataClasses"), frame)
  frame
}

# Each row of some columns, as a setting of the covariates.
settings <- function(columns) {
  if (length(columns)) .mapply(list, columns, NULL)
}

design_formulas <- function(design) {
  sprintf("%s ~ %s", names(design$labels),
          vapply(design$labels, function(own) paste(design$words[own], collapse = " + "), ""))
}

# R's name for each coefficient, under foxrel's. Those of the main formula have the names that survreg gives them.
coefficient_names <- function(design, main) {
  unlist(lapply(names(design$labels), function(name) {
    labels <- design$labels[[name]]
    shown <- paste0(if (!name %in% main) paste0(name, ":"), c("(Intercept)", labels))
    stats::setNames(shown, paste0(name, ".", c("intercept", design$words[labels])))
  }))
}

# Some of foxrel's labels, with R's name for each column, and six digits of its value.
readable <- function(labels, design) {
  named <- gregexpr("\\w+(?==)|^\\w+$", labels, perl = TRUE)
  known <- function(words) ifelse(words %in% design$words, names(design$words)[match(words, design$words)], words)
  regmatches(labels, named) <- lapply(regmatches(labels, named), known)
  long <- gregexpr("(?<==)-?\\d+\\.\\d{7,}(e-?\\d+)?", labels, perl = TRUE)
  regmatches(labels, long) <- lapply(regmatches(labels, long), function(own) sprintf("%.6g", as.numeric(own)))
  labels
}

# The same for a fit's parameters. A term may have the name of one of them.
shown_names <- function(known, shown) {
  names <- ifelse(known %in% names(shown), shown[known], known)
  ifelse(names != known & names %in% known, paste0(sub("[.].*", "", known), ":", names), names)
}

as_formula <- function(lifetimes, env) {
  if (is.character(lifetimes) && length(lifetimes) == 1) lifetimes <- stats::as.formula(lifetimes, env)
  if (!inherits(lifetimes, "formula")) {
    lifetimes <- stats::as.formula(".lifetimes ~ 1", list2env(list(.lifetimes = lifetimes), parent = env))
  }
  if (length(lifetimes) != 3) refuse("the formula needs the lifetimes on its left, as in Surv(time, status) ~ 1")
  lifetimes
}
