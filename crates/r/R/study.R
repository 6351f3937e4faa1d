# Simulation studies.

study_row <- function(row) {
  figures <- row[!names(row) %in% c("grid", "statuses")]
  grid <- stats::setNames(row$grid, paste0(ifelse(names(row$grid) %in% names(figures), "grid.", ""), names(row$grid)))
  c(figures[1], grid, figures[-1])
}

fox_study <- function(design, ..., seed = NULL, definitions = NULL) {
  is_path <- is.character(design) && length(design) == 1 && !grepl("\n", design)
  study <- if (is.list(design)) plain(design) else if (!is_path) joined(design)
  asked <- command(c("study", if (is_path) path.expand(design) else "the study"), list(seed = seed, ...), list(),
                   definitions)
  rows_frame(lapply(run(asked, more = list(study = study))$rows, study_row))
}
