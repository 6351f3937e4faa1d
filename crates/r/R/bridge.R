# Calls to the compiled part, and foxrel's conditions.

refuse <- function(..., class = "foxrel_usage_error") {
  stop(errorCondition(paste0(...), class = c(class, "foxrel_error")))
}

utf8 <- function(text) {
  text <- enc2utf8(text)
  if (anyNA(text) || !all(validUTF8(text))) refuse("a text is missing, or is not valid in its encoding")
  text
}

# A value as nested lists of single numbers and texts. A vector with names stays a list.
plain <- function(value) {
  if (inherits(value, c("fox_law", "factor"))) value <- as.character(value)
  if (inherits(value, "formula")) value <- deparse1(value)
  if (length(value) == 0) return(NULL)
  if (!any(is.list(value), length(value) > 1, !is.null(names(value)))) return(single(value))
  stats::setNames(lapply(as.list(value), plain), if (!is.null(names(value))) utf8(names(value)))
}

single <- function(value) {
  if (is.character(value)) return(utf8(as.vector(value)))
  if (!is.numeric(value) && !is.logical(value)) refuse("expected a number or a text, but this is a ", class(value)[1])
  if (is.na(value)) refuse("an argument is NA")
  as.vector(value)
}

# The document and the arrays of a reply. The work goes on in other threads, so R sees an interrupt between two waits.
ask <- function(request, arrays = list(), tables = list(), is_quiet = FALSE) {
  job <- .Call(wrap__start, request, arrays, tables)
  on.exit(.Call(wrap__cancel, job))
  while (is.null(reply <- .Call(wrap__wait, job))) Sys.sleep(0)
  if (!is.null(reply$error)) {
    refuse(reply$error, class = if (reply$is_usage) "foxrel_usage_error" else "foxrel_no_value_error")
  }
  if (!is_quiet) for (text in reply$warnings) warning(warningCondition(text, class = "foxrel_warning"))
  reply
}

check_named <- function(arguments) {
  if (length(arguments) && (is.null(names(arguments)) || !all(nzchar(names(arguments))))) {
    refuse("each further argument needs a name")
  }
  if (anyDuplicated(names(arguments))) {
    refuse("`", names(arguments)[anyDuplicated(names(arguments))], "` is given twice")
  }
  arguments
}

# A command of foxrel's, with all that it needs to be run again.
command <- function(words, options, tables = list(), definitions = NULL) {
  options <- lapply(check_named(options), plain)
  request <- list(kind = "command", words = as.list(utf8(words)), options = options, definitions = joined(definitions))
  list(request = request, tables = tables)
}

# Its report, with some options changed. NULL drops one.
run <- function(command, changes = list(), more = list(), is_quiet = FALSE) {
  request <- c(command$request, more)
  request$options[names(changes)] <- lapply(changes, plain)
  ask(request, tables = command$tables, is_quiet = is_quiet)$document
}

joined <- function(lines) {
  if (length(lines)) paste(utf8(as.character(lines)), collapse = "\n")
}

# A report's objects as the rows of a data frame, in which a missing value is NA.
rows_frame <- function(rows, fields = unique(unlist(lapply(rows, names)))) {
  column <- function(field) unlist(lapply(rows, function(row) if (is.null(row[[field]])) NA_real_ else row[[field]]))
  frame <- list2DF(lapply(stats::setNames(nm = fields), function(field) unname(column(field))), length(rows))
  if (!is.null(names(rows))) rownames(frame) <- names(rows)
  frame
}

estimates_frame <- function(named) {
  rows_frame(named, union(c("estimate", "se", "lower", "upper"), setdiff(unlist(lapply(named, names)), "interval")))
}

covariance_matrix <- function(report) {
  names <- names(report$parameters)
  cells <- vapply(do.call(c, as.list(report$covariance)), function(x) if (is.null(x)) NA_real_ else x, 0)
  matrix(if (length(cells)) cells else NA_real_, length(names), length(names), dimnames = list(names, names))
}
