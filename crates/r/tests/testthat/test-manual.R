# What some R prints, in the manual's form: each line of output follows its code, after `#> `.
printed <- function(lines, env) {
  output <- function(expression) {
    utils::capture.output({
      result <- withVisible(eval(expression, env))
      if (result$visible) print(result$value)
    })
  }
  trimws(sprintf("#> %s", unlist(lapply(parse(text = lines), output))), "right")
}

test_that("the manual's examples print what they show", {
  pages <- c(checkout("README.md"), Sys.glob(checkout("docs", "*.md")))
  before <- setwd(checkout())
  on.exit(setwd(before))
  pdf(NULL)
  on.exit(dev.off(), add = TRUE)
  local_reproducible_output(width = 120)
  count <- 0
  for (page in pages) {
    lines <- readLines(page, encoding = "UTF-8")
    fences <- which(startsWith(lines, "```"))
    for (start in which(lines == "```r")) {
      block <- lines[(start + 1):(fences[fences > start][1] - 1)]
      expect_identical(printed(block, globalenv()), block[startsWith(block, "#>")], info = page)
      count <- count + 1
    }
  }
  expect_gte(count, 5)
})

test_that("nothing that was offered is gone", {
  methods <- getNamespaceInfo("foxrel", "S3methods")[, 3]
  offered <- function(name) {
    arguments <- names(formals(get(name, asNamespace("foxrel"))))
    is_named <- seq_along(arguments) > c(which(arguments == "..."), Inf)[1]
    c(name, paste0(name, ifelse(is_named, "", paste(", part", seq_along(arguments))), ": ",
                   arguments)[seq_along(arguments)])
  }
  now <- c("Surv", unlist(lapply(c(setdiff(getNamespaceExports("foxrel"), "Surv"), methods), offered)))
  path <- checkout("tests", "promises", "r.txt")
  expect_identical(setdiff(readLines(path), now), character(), info = "these were promised")
  if (nzchar(Sys.getenv("FOXREL_BLESS"))) writeLines(sort(union(readLines(path), now), method = "radix"), path)
  expect_identical(setdiff(now, readLines(path)), character(), info = "run this with FOXREL_BLESS=1 to promise them")
})
