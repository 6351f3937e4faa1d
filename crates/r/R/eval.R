# Text in the model language.

# Parts the values of some names in a text into terms, and arrays of doubles.
bindings <- function(values, text) {
  unused <- setdiff(names(check_named(values)), strsplit(text, "[^[:alnum:]_]+")[[1]])
  if (length(unused)) refuse("`", unused[1], "` is no argument, and the text has no such name")
  is_text <- vapply(values, function(value) inherits(value, "fox_law") || is.character(value), TRUE)
  is_number <- vapply(values, function(value) is.numeric(value) || is.logical(value), TRUE)
  texts <- lapply(values[is_text], as.character)
  odd <- c(names(values)[!is_text & !is_number], names(texts)[lengths(texts) != 1])
  if (length(odd)) refuse("`", odd[1], "` must be numbers, a law or one text")
  arrays <- stats::setNames(lapply(values[is_number], as.double), utf8(as.character(names(values)[is_number])))
  list(terms = plain(texts), arrays = arrays)
}

# A column of results: doubles, or else digits, complex numbers, truths or words.
result_column <- function(doubles, texts, has_digits) {
  rows <- vapply(texts, `[[`, 0, 1) + 1
  words <- vapply(texts, `[[`, "", 2)
  if (!has_digits && length(texts) == 0) return(doubles)
  if (length(words) && all(words %in% c("true", "false"))) {
    return(replace(rep(NA, length(doubles)), rows, words == "true"))
  }
  if (has_digits || any(vapply(texts, `[[`, TRUE, 3))) return(replace(rep(NA_character_, length(doubles)), rows, words))
  replace(as.complex(doubles), rows, as.complex(words))
}

# The column of each result. The arrays are recycled, as in R's arithmetic.
evaluate <- function(statements, arrays, options = list()) {
  count <- if (all(lengths(arrays) > 0)) max(lengths(arrays), 1) else 0
  if (count > 0 && any(count %% lengths(arrays) != 0)) {
    refuse("the longest vector is no multiple of the others' lengths")
  }
  arrays <- lapply(arrays, function(values) if (length(values) == 1) values else rep_len(values, count))
  options <- Filter(Negate(is.null), lapply(options, plain))
  reply <- ask(c(list(kind = "evaluate", statements = as.list(utf8(statements))), options), arrays)
  is_missing <- Reduce(`|`, lapply(arrays, function(values) is.na(values) & !is.nan(values)), logical(count))
  column <- function(doubles, result) {
    replace(result_column(doubles, result[[2]], !is.null(options$digits)), is_missing, NA)
  }
  stats::setNames(Map(column, reply$arrays, reply$document), vapply(reply$document, `[[`, "", 1))
}

fox_eval <- function(.text, ..., digits = NULL, prove = FALSE, max_work = NULL, max_bits = NULL) {
  if (!is.character(.text) || length(.text) == 0) refuse("give statements in the model language, as text")
  given <- bindings(list(...), joined(.text))
  options <- list(digits = digits, prove = prove, max_work = max_work, max_bits = max_bits, terms = given$terms)
  found <- evaluate(joined(.text), given$arrays, options)
  if (length(found) == 1) found[[1]] else list2DF(found)
}

fox_functions <- function() {
  rows_frame(ask(list(kind = "builtins"))$document, c("name", "call", "meaning"))
}
