test_that("digits and doubles are those of the command line", {
  text <- "reliability(Weibull(2, 3), Gamma(2, rate = 3))"
  expect_identical(fox_eval(text, digits = 50), command_line("eval", "--digits=50", text)[[1]])
  expect_same_doubles(fox_eval(text), command_line("eval", "--double", text)[[1]])
  printed <- command_line("eval", "--double", "bessel_k(2.5, t)", "--for=t=1:200:1")
  expect_same_doubles(fox_eval("bessel_k(2.5, t)", t = 1:200), printed[[2]])
})

test_that("names take vectors, laws and exact texts", {
  expect_equal(fox_eval("gamma(a) * b", a = 1:4, b = c(1, 10)), c(1, 10, 2, 60))
  expect_identical(fox_eval("x", x = c(0.1, NA), digits = 25), c("0.1000000000000000000000000", NA))
  expect_identical(fox_eval("3 * x", x = "1/3", digits = 20), "1.0000000000000000000")
  expect_identical(fox_eval("x", x = 1 / 3, digits = 20), "0.33333333333333330000")
  expect_identical(c(fox_eval("r = 2; r", r = 4), fox_eval("r = 2; r", r = "4")), c(4, 4))
  found <- fox_eval(c("sf(X, t)", "t < 2"), X = fox_law("Exponential(1)"), t = 1:2)
  expect_equal(found, list2DF(list("sf(X, t)" = exp(-(1:2)), "t < 2" = c(TRUE, FALSE))))
  expect_equal(fox_eval("sqrt(x)", x = c(-4e-20, 9)), c(2e-10i, 3))
  expect_identical(fox_eval("hazard_shape(Weibull(2, 1))"), "increasing")
  expect_identical(fox_eval("exp(x)", x = numeric()), numeric())
  expect_true(all(c("foxh", "Weibull") %in% fox_functions()$name))
})

test_that("errors and warnings are conditions", {
  expect_error(fox_eval("gamma(0)"), "pole", class = "foxrel_no_value_error")
  expect_error(fox_eval("gama(1)"), "did you mean `gamma`", class = "foxrel_usage_error")
  expect_error(fox_eval("1", 30), "needs a name", class = "foxrel_error")
  expect_error(fox_eval("1", dig = 30), "`dig` is no argument", class = "foxrel_error")
  expect_error(fox_eval("a + b", a = 1:2, b = 1:3), "multiple", class = "foxrel_error")
  expect_warning(expect_identical(fox_eval("exp(-1000)"), 0), "too small", class = "foxrel_warning")
})

test_that("odd arguments give values or conditions", {
  odd <- list(NULL, NA, NaN, Inf, -1, 1e300, "", NA_character_, "\xff", character(), list(), list(list()), sum, 1i,
              raw(2),
              factor("a"), quote(x), globalenv(), c(a = 1), TRUE)
  calls <- list(
    function(x) fox_eval(x), function(x) fox_eval("x", x = x), function(x) fox_eval("1", digits = x),
    function(x) fox_law(x),
    function(x) fox_law("Weibull", x, 1), function(x) dfox(x, "Weibull(2, 3)"), function(x) rfox(x, "Weibull(2, 3)"),
    function(x) fox_fit(x), function(x) fox_fit(1:3, model = x), function(x) fox_fit(1:3, level = x),
    function(x) fox_study(x),
    function(x) fox_stress_strength(x, 1:3)
  )
  outcome <- function(x, f) tryCatch(!is.null(suppressWarnings(f(x))), error = conditionMessage)
  said <- unlist(lapply(calls, function(f) lapply(odd, outcome, f)))
  expect_gt(sum(said == "TRUE"), 30)
  expect_false(any(grepl("please report|panick", said)))
})

test_that("long work can be interrupted", {
  setTimeLimit(elapsed = 60, transient = TRUE)
  on.exit(setTimeLimit())
  system(sprintf("(sleep 1; kill -INT %d) &", Sys.getpid()))
  design <- list(replicates = 1e7, sizes = 1e4, samples = list(X = list(truth = "Gamma(2, 1)", model = "Gamma")))
  expect_identical(tryCatch(fox_study(design), interrupt = function(condition) "stopped"), "stopped")
  expect_equal(fox_eval("gamma(5)"), 24)
})

test_that("a forked process has threads of its own", {
  expect_equal(fox_eval("gamma(5)"), 24)
  expect_equal(unlist(parallel::mclapply(3:4, function(n) fox_eval("gamma(n)", n = n), mc.cores = 2)), c(2, 6))
})
