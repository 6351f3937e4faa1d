# The figure of a fit, drawn on R's device from the curves and points that foxrel gives.

# Foxrel's colours, which are Okabe and Ito's.
series_colour <- function(series) {
  colours <- grDevices::palette.colors()[c(6, 7, 4, 8, 1, 2, 3)]
  if (is.null(series$style$number)) "grey35" else colours[[series$style$number %% 7 + 1]]
}

series_dashes <- function(series) {
  switch(series$style$kind, Points = 0, Curve = series$style$number %% 6 + 1, 1)
}

series_marker <- function(series) {
  if (series$style$kind == "Points") c(series$style$number, 0)[1] %% 6 + 1 else NA
}

# One coordinate of some points, which on a logarithmic axis comes as its decimal logarithm.
coordinate <- function(series, place, axis) {
  values <- vapply(series$points, function(point) c(point[[place]], NA_real_)[1], 0)
  if (axis$log) 10^values else values
}

has_point <- function(series) any(lengths(lapply(series$points, unlist)) == 2)

draw_panel <- function(panel, design, ...) {
  x <- lapply(panel$series, coordinate, 1, panel$x)
  y <- lapply(panel$series, coordinate, 2, panel$y)
  frame <- list(
    x = range(unlist(x), finite = TRUE), y = range(unlist(y), finite = TRUE), type = "n", main = panel$title,
    xlab = readable(panel$x$label, design), ylab = panel$y$label, yaxt = if (panel$y$weibull) "n" else "s",
    log = paste0("", if (panel$x$log) "x", if (panel$y$log) "y")
  )
  frame[names(list(...))] <- list(...)
  do.call(plot, frame)
  percents <- c(10^(-4:0), 5, 10, 20, 50, 90, 99, 99.9)
  if (panel$y$weibull) graphics::axis(2, log(-log1p(-percents / 100)), as.character(percents), las = 1)
  for (place in seq_along(x)) {
    series <- panel$series[[place]]
    graphics::lines(x[[place]], y[[place]], type = if (is.na(series_marker(series))) "l" else "p", cex = 0.6,
                    col = series_colour(series), lty = series_dashes(series), pch = series_marker(series),
                    lwd = if (series$style$kind == "Curve") 2 else 1)
  }
}

# A legend that is shared goes below all the panels.
draw_legend <- function(labelled, is_shared) {
  if (is_shared) {
    graphics::par(fig = c(0, 1, 0, 1), oma = rep(0, 4), mar = rep(0, 4), new = TRUE)
    graphics::plot.new()
  }
  graphics::legend(if (is_shared) "bottom" else "topright", names(labelled), col = vapply(labelled, series_colour, ""),
                   lty = vapply(labelled, series_dashes, 0), lwd = 2, bty = "n", pch = sapply(labelled, series_marker),
                   ncol = if (is_shared) min(3, length(labelled)) else 1)
}

# `only` is the model and the method of one fit, or NULL for them all.
draw_fit <- function(fit, only, which, ...) {
  changes <- list(interval = NULL, bootstrap = 2, draws = NULL, plot = NULL)
  panels <- run(fit$command, changes, list(wanted = list(kind = "figure", only = only)))
  panels <- Filter(function(own) any(vapply(own$series, has_point, TRUE)), panels)
  names(panels) <- vapply(panels, `[[`, "", "name")
  if (!all(which %in% names(panels))) refuse("the panels are ", toString(names(panels)))
  panels <- if (is.null(which)) Filter(function(own) !own$is_extra, panels) else panels[which]
  if (length(panels) == 0) refuse("the plot has no point to show", class = "foxrel_no_value_error")
  labelled <- Filter(function(series) !is.null(series$label), do.call(c, lapply(unname(panels), `[[`, "series")))
  names(labelled) <- readable(vapply(labelled, `[[`, "", "label"), fit$design)
  labelled <- labelled[!duplicated(names(labelled))]
  if (length(panels) > 1) {
    before <- graphics::par(no.readonly = TRUE)
    on.exit(graphics::par(before))
    graphics::par(mfrow = grDevices::n2mfrow(length(panels)), mar = c(4, 4, 2, 1),
                  oma = c(ceiling(length(labelled) / 3) + 1, 0, 0, 0))
  }
  for (panel in panels) draw_panel(panel, fit$design, ...)
  if (length(labelled)) draw_legend(labelled, is_shared = length(panels) > 1)
}

plot.fox_fit <- function(x, which = NULL, ...) {
  draw_fit(x, list(x$model, x$method), which, ...)
  invisible(x)
}

plot.fox_fits <- function(x, which = NULL, ...) {
  draw_fit(x[[1]], NULL, which, ...)
  invisible(x)
}
