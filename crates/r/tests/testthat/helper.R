# `cargo xtask r` names the checkout and the command. The tests that need them are skipped elsewhere.
checkout <- function(...) {
  skip_if(!nzchar(Sys.getenv("FOXREL_CHECKOUT")), "there is no checkout")
  file.path(Sys.getenv("FOXREL_CHECKOUT"), ...)
}

# What the command prints as CSV, as text.
command_line <- function(...) {
  skip_if(!nzchar(Sys.getenv("FOXREL_COMMAND")), "there is no command")
  lines <- system2(Sys.getenv("FOXREL_COMMAND"), shQuote(c(..., "--format=csv")), stdout = TRUE, stderr = FALSE)
  utils::read.csv(text = lines, colClasses = "character", check.names = FALSE)
}

# R's own reading of a decimal can be off in the last bit.
expect_same_doubles <- function(values, texts) {
  expect_identical(as.vector(values), vapply(texts, fox_eval, 0, USE.NAMES = FALSE))
}

veteran <- survival::veteran
motors <- survival::imotor
