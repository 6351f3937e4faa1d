# Times and Surv objects, as the rows that foxrel fits.

# The ends of the interval in which each unit failed.
lifetime_ends <- function(y) {
  status <- y[, "status"]
  switch(attr(y, "type"),
    right = ,
    mright = list(y[, "time"], ifelse(status > 0, y[, "time"], Inf)),
    left = list(ifelse(status > 0, y[, "time"], -Inf), y[, "time"]),
    counting = ,
    mcounting = list(y[, "stop"], ifelse(status > 0, y[, "stop"], Inf)),
    interval = list(
      ifelse(status == 2, -Inf, y[, "time1"]),
      ifelse(status == 0, Inf, ifelse(status == 3, y[, "time2"], y[, "time1"]))
    )
  )
}

levels_column <- function(values) {
  structure(utf8(as.character(values)), order = utf8(as.character(levels(values))))
}

# A table whose first column has the ends, the entry and the count of each row in turn. A status with several states
# adds
# a column of causes.
units_table <- function(y, weights = NULL) {
  if (!inherits(y, "Surv")) {
    if (!is.numeric(y) || NCOL(y) != 1 || length(y) == 0) {
      refuse("the lifetimes must be a vector of numbers, or a Surv object")
    }
    y <- Surv(as.double(y))
  }
  if (anyNA(unclass(y))) refuse("lifetime ", which(is.na(y))[1], " is missing")
  ends <- lifetime_ends(y)
  entry <- if ("start" %in% colnames(y)) y[, "start"] else -Inf
  table <- list(.units = as.double(rbind(ends[[1]], ends[[2]], entry, if (is.null(weights)) 1 else weights)))
  if (!is.null(attr(y, "states"))) {
    table$cause <- levels_column(factor(y[, "status"], 0:length(attr(y, "states")), c("", attr(y, "states"))))
  }
  table
}
