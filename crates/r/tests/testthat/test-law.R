test_that("d, p, q and h are R's", {
  laws <- list(fox_law("Weibull(2, 3)"), fox_law("Weibull", 2, 3), fox_law("Weibull", scale = "6/2", shape = 2),
               fox_law("H(t) = (t / b)^2; FromSurvival(t -> exp(-H(t)))", b = 3),
               fox_law("scale(X, 3)", X = fox_law("Weibull(2, 1)")))
  x <- matrix(c(-1, 0, NA, Inf, seq(0.1, 20, length.out = 96)), 10)
  p <- c(low = 1e-20, half = 0.5, all = 1)
  for (law in laws) {
    for (log in c(FALSE, TRUE)) {
      expect_equal(dfox(x[-4], law, log), dweibull(x[-4], 2, 3, log), tolerance = 1e-12)
      for (lower in c(FALSE, TRUE)) {
        expect_equal(pfox(x, law, lower, log), pweibull(x, 2, 3, lower, log), tolerance = 1e-12)
        expect_equal(qfox(if (log) log(p) else p, law, lower, log), qweibull(p, 2, 3, lower), tolerance = 1e-12)
      }
    }
    expect_equal(hfox(1:3, law), 2 * (1:3) / 9)
  }
})

test_that("a law keeps its variables apart, and takes each value that it is given", {
  law <- fox_law("H(s) = integral(t -> t * s, 0, s); FromSurvival(t -> exp(-H(t)))")
  expect_equal(suppressWarnings(pfox(1.5, law, lower.tail = FALSE)), exp(-1.5^3 / 2))
  expect_equal(fox_family("Ch(t)", definitions = "Ch(a) = FromHazard(t -> a + t)")$h(1, t = 2), 3)
  expect_equal(pfox(1, fox_law("Gamma", shape = 2, rate = 3)), pgamma(1, 2, 3))
  expect_equal(dfox(1, fox_law("Pathway", a = 1, delta = 1, eta = 1, q = 1, gamma = 3)), dgamma(1, 4))
  for (r in list(4, "4")) expect_equal(hfox(1, fox_law("r = 2; Exponential(r)", r = r)), 4)
  expect_error(fox_law("Weibull", shape = 2, scale = 3, location = 10), "no parameter `location`")
  expect_error(fox_law("Weibull(2, 3)", location = 10), "no such name")
  expect_error(fox_law(c("Weibull(2, 3)", "Weibull(1, 1)")), "one law")
})

test_that("a point with no value is NaN, with a warning", {
  expect_warning(expect_identical(qfox(c(2, 0), "Weibull(2, 3)"), c(NaN, 0)), "p = 2", class = "foxrel_warning")
  expect_warning(expect_identical(fox_family("Weibull")$d(1, -1, 1), NaN), "must be positive")
  expect_error(fox_law("Weibull(-1, 1)"), "must be positive", class = "foxrel_no_value_error")
  expect_error(fox_law("Weibull(k, 1)"), "no value for k", class = "foxrel_usage_error")
})

test_that("draws follow set.seed, or else are those of the command line", {
  set.seed(1)
  first <- rfox(2000, "Weibull(2, 3)")
  expect_false(identical(first, rfox(2000, "Weibull(2, 3)")))
  set.seed(1)
  expect_identical(first, rfox(2000, "Weibull(2, 3)"))
  expect_gt(ks.test(first, pfox, fox_law("Weibull(2, 3)"))$p.value, 0.01)
  pair <- "Clayton([Weibull(2, 1), Weibull(1, 2)], 2)"
  expect_same_doubles(rfox(5, pair, seed = 7), unlist(command_line("sample", pair, "--n=5", "--seed=7")))
})

test_that("a family's functions take vectors of parameters", {
  gamma <- fox_family("Gamma")
  expect_equal(gamma$p(1:6, c(1, 2.5), scale = 2, lower.tail = FALSE),
               pgamma(1:6, c(1, 2.5), scale = 2, lower.tail = FALSE))
  expect_identical(names(formals(fox_family("QWeibull")$p)), c("q", "shape", "scale", "q_", "lower.tail", "log.p"))
  set.seed(1)
  expect_equal(rowMeans(matrix(gamma$r(4000, c(1, 50), 2), 2)), c(2, 100), tolerance = 0.02)
  expect_equal(mean(gamma$r(4000, 5, 2)), 10, tolerance = 0.03)
})

test_that("fitdistrplus fits a law through its d and p functions", {
  skip_if_not_installed("fitdistrplus")
  family <- fox_family("QWeibull")
  list2env(list(dqw = family$d, pqw = family$p), globalenv())
  on.exit(rm("dqw", "pqw", envir = globalenv()))
  times <- rfox(150, "QWeibull(1.5, 5, 1.3)", seed = 1)
  start <- list(shape = 1, scale = 4, q_ = 1.2)
  control <- list(reltol = 1e-12, maxit = 2000)
  theirs <- fitdistrplus::fitdist(times, "qw", start = start, control = control)
  ours <- fox_fit(times, model = "QWeibull")
  expect_equal(unname(theirs$estimate), unname(coef(ours)), tolerance = 1e-4)
  expect_equal(unname(theirs$vcov), unname(vcov(ours)), tolerance = 1e-2)
  censored <- data.frame(left = pmin(times, 15), right = ifelse(times < 15, times, NA))
  theirs <- fitdistrplus::fitdistcens(censored, "qw", start = start, control = control)
  expect_equal(theirs$loglik, c(logLik(fox_fit(Surv(left, right, type = "interval2") ~ 1, censored, "QWeibull"))))
})
