expect_survreg <- function(ours, theirs) {
  own <- names(coef(theirs))
  expect_equal(coef(ours)[own], coef(theirs), tolerance = 1e-6)
  expect_equal(vcov(ours)[own, own], vcov(theirs)[own, own], tolerance = 1e-5)
  expect_equal(confint(ours, own, 0.9), confint(theirs, own, 0.9), tolerance = 1e-5)
  expect_equal(c(logLik(ours), AIC(ours)), c(logLik(theirs), AIC(theirs)), tolerance = 1e-9)
}

test_that("a regression matches survreg", {
  formulas <- list(
    Surv(time, status) ~ log(karno) + celltype,
    Surv(time, status) ~ poly(age, 2) + factor(trt) * I(karno > 50)
  )
  families <- c(Weibull = "weibull", LogNormal = "lognormal", LogLogistic = "loglogistic")
  for (formula in formulas) {
    for (model in names(families)) {
      ours <- fox_fit(formula, veteran, model = model)
      theirs <- survival::survreg(formula, veteran, dist = families[[model]])
      expect_survreg(ours, theirs)
      new <- veteran[c(3, 70, 3, 100), ]
      expected <- predict(theirs, new, type = "quantile", p = c(0.1, 0.5), se.fit = TRUE)
      expect_equal(predict(ours, new, "quantile", p = c(0.1, 0.5)), expected$fit, tolerance = 1e-6, ignore_attr = TRUE)
      expect_equal(predict(ours, new, interval = TRUE)$se, expected$se.fit[, 2], tolerance = 1e-5, ignore_attr = TRUE)
    }
  }
})

test_that("so do weights, subsets, missing values and each kind of censoring", {
  data <- transform(veteran, units = trt, age = replace(age, 1:3, NA), left = ifelse(prior > 0, NA, time))
  data$right <- ifelse(data$status == 0 & data$prior == 0, NA, data$time * data$trt)
  for (y in c("Surv(time, status)", "Surv(time, status, type = 'left')", "Surv(left, right, type = 'interval2')")) {
    formula <- as.formula(paste(y, "~ age + celltype"))
    ours <- fox_fit(formula, data, weights = units, subset = karno > 20, na.action = na.exclude)
    expect_survreg(ours, survival::survreg(formula, data, weights = units, subset = karno > 20))
  }
  expect_identical(unname(is.na(predict(ours))), is.na(data$age[data$karno > 20]))
  expect_identical(is.na(predict(ours, interval = TRUE)$se), is.na(data$age[data$karno > 20]))
  expect_output(print(ours), "3 observations deleted")
})

test_that("a shape may vary too, as strata make it", {
  strata <- survival::strata
  theirs <- survival::survreg(Surv(time, status) ~ karno + strata(trt), veteran)
  ours <- fox_fit(Surv(time, status) ~ karno, veteran, formulas = list(shape = ~ factor(trt)))
  expect_survreg(ours, theirs)
  expect_equal(exp(-coef(ours)[["shape:(Intercept)"]]), theirs$scale[[1]], tolerance = 1e-6)
})

test_that("entries, groups, causes and covariates have their closed forms", {
  expect_equal(coef(fox_fit(Surv(c(1, 3), c(2, 5), c(1, 1)) ~ 1, model = "Exponential")), c(rate = 2 / 3))
  rates <- with(veteran, tapply(status, celltype, sum) / tapply(time, celltype, sum))
  groups <- fox_fit(Surv(time, status) ~ 1, veteran, "Exponential", by = "celltype")
  new <- data.frame(celltype = names(rates))
  expect_equal(predict(groups, new, "mean"), 1 / rates, ignore_attr = TRUE, tolerance = 1e-7)
  expect_equal(predict(groups, new, "hazard", times = 1, interval = TRUE)$estimate, rates, ignore_attr = TRUE,
               tolerance = 1e-7)
  expect_equal(groups$tests["log-rank", "statistic"], survival::survdiff(Surv(time, status) ~ celltype, veteran)$chisq)
  causes <- fox_fit(Surv(1:4, factor(c("a", "b", "a", "none"), c("none", "a", "b"))) ~ 1, model = "Exponential")
  expect_equal(coef(causes), c("rate[a]" = 0.2, "rate[b]" = 0.1))
  own <- fox_fit(Surv(time, status) ~ 1, veteran, "Exponential(a * karno)", covariate = "karno")
  expect_equal(predict(own, data.frame(karno = 2), "hazard", times = 1),
               with(veteran, c("1" = 2 * sum(status) / sum(karno * time))))
})

test_that("no name of a column changes a fit", {
  expected <- survival::survreg(Surv(time, status) ~ temp, motors)
  for (name in c("t", "k", "a", "scale", "pi", "cause")) {
    data <- stats::setNames(motors[c("time", "status", "temp")], c("time", "status", name))
    fit <- fox_fit(paste("Surv(time, status) ~", name), data, "FromSurvival(t -> exp(-(t / scale)^k))",
                   definitions = "a = 2")
    expect_equal(predict(fit), predict(expected, type = "quantile", p = 0.5), tolerance = 1e-6, ignore_attr = TRUE)
  }
  years <- Surv(veteran$time / 365, veteran$status)
  expect_equal(coef(fox_fit(years, veteran, "Exponential")), c(rate = 128 / sum(veteran$time / 365)))
})

test_that("groups are in the order of a factor's levels", {
  data <- data.frame(time = c(1, 2, 30, 40), units = factor(c("low", "low", "high", "high"), c("low", "high")))
  fit <- fox_fit(time ~ 1, data, "Exponential", by = ~ units, estimate = "mean(X1)")
  expect_equal(fit$estimates$estimate, 1.5)
})

test_that("residuals and nested tests are survreg's", {
  theirs <- lapply(c(Surv(time, status) ~ karno, Surv(time, status) ~ karno + celltype), survival::survreg, veteran)
  ours <- lapply(c(Surv(time, status) ~ karno, Surv(time, status) ~ karno + celltype), fox_fit, veteran)
  expect_equal(anova(ours[[1]], ours[[2]])$p[2], anova(theirs[[1]], theirs[[2]])[2, "Pr(>Chi)"], tolerance = 1e-6)
  expected <- (veteran$time / predict(theirs[[2]]))^(1 / theirs[[2]]$scale)
  expect_equal(residuals(ours[[2]]), expected, tolerance = 1e-6, ignore_attr = TRUE)
  expect_error(anova(ours[[1]], fox_fit(1:3)), "same lifetimes")
})

test_that("a fit is that of the command line", {
  path <- checkout("examples", "capacitors.csv")
  data <- read.csv(path, comment.char = "#")
  printed <- command_line("fit", path, "--model=Weibull", "--formula=scale ~ temp + supplier",
                          "--at=temp=85,supplier=B",
                          "--estimate=mean(X)", "--interval=profile")
  fit <- fox_fit(Surv(hours, status) ~ temp + supplier, data, at = data.frame(temp = 85, supplier = "B"),
                 estimate = "mean(X)",
                 interval = "profile")
  ours <- rbind(fit$parameters[c(4, 1:3), ], fit$estimates[1, ])
  expect_same_doubles(unlist(ours, use.names = FALSE), unlist(printed[1:5, names(ours)]))
  expect_equal(fox_eval("mean(X)", X = fit$law), unname(predict(fit, data.frame(temp = 85, supplier = "B"), "mean")))
})

test_that("Bayes has its conjugate form", {
  fit <- fox_fit(c(1, 2, 6), model = "Exponential", method = "bayes",
                 prior = list(rate = fox_law("Gamma(2, rate = 1)")))
  expect_equal(c(coef(fit), confint(fit)), c(0.5, qgamma(c(0.025, 0.975), 5, 10)), tolerance = 1e-4, ignore_attr = TRUE)
  expect_equal(predict(fit, data.frame(a = 1), "sf", times = 30), c("1" = (10 / 40)^5), tolerance = 1e-3)
})

test_that("objects survive saveRDS, in another session", {
  path <- tempfile()
  fit <- fox_fit(Surv(time, status) ~ log(temp), motors)
  saveRDS(list(fit = fit, law = fox_law("Weibull(2, 3)"), d = fox_family("Weibull")$d), path)
  script <- "library(foxrel); x <- readRDS(commandArgs(TRUE)); pdf(NULL); plot(x$fit)
    saveRDS(list(confint(x$fit, level = 0.8), predict(x$fit), pfox(1, x$law), x$d(1, 2, 3)), commandArgs(TRUE))"
  expect_identical(system2(file.path(R.home("bin"), "Rscript"), shQuote(c("-e", script, path))), 0L)
  expect_equal(readRDS(path), list(confint(fit, level = 0.8), predict(fit), pweibull(1, 2, 3), dweibull(1, 2, 3)))
})

test_that("several models are ranked, printed and drawn", {
  fits <- fox_fit(Surv(time, status) ~ 1, veteran, c("Exponential", "LogLogistic", "Weibull"))
  theirs <- sapply(names(fits),
                   function(name) AIC(survival::survreg(Surv(time, status) ~ 1, veteran, dist = tolower(name))))
  expect_equal(summary(fits)$aic, unname(sort(theirs)))
  expect_equal(sapply(fits, AIC), theirs)
  expect_output(print(summary(fits$Weibull)), "shape +0.85")
  pdf(NULL)
  on.exit(dev.off())
  before <- par("mfrow", "mar", "oma")
  plot(fits)
  expect_identical(par("mfrow", "mar", "oma"), before)
  plot(fits$Weibull, "cdf")
  expect_gte(par("usr")[2], max(veteran$time))
  expect_error(plot(fits, "none"), "the panels are", class = "foxrel_error")
})

test_that("what cannot be fitted is refused", {
  expect_error(fox_fit(Surv(time, status) ~ age + offset(karno), veteran), "offset", class = "foxrel_usage_error")
  expect_error(fox_fit(Surv(time, status) ~ age - 1, veteran), "intercept", class = "foxrel_usage_error")
  expect_error(fox_fit(Surv(time, status) ~ age, veteran, "Gompertz"), "`parameter`", class = "foxrel_usage_error")
  expect_error(fox_fit(Surv(time, status) ~ age + I(2 * age), veteran), "collinear", class = "foxrel_error")
  expect_error(fox_fit(Surv(time, status) ~ 1, veteran, weights = age / 7), "weight", class = "foxrel_usage_error")
  expect_error(fox_fit(Surv(1:3, rep(0, 3))), "no unit has failed", class = "foxrel_no_value_error")
  expect_error(fox_fit(1:3, intreval = "wald"), "did you mean `interval`", class = "foxrel_usage_error")
})

test_that("stress-strength and studies", {
  found <- fox_stress_strength(Surv(c(2, 3, 4), c(1, 1, 0)), c(0.5, 1.5), "Exponential") |> suppressWarnings()
  expect_equal(found$reliability["reliability", "estimate"], 4.5 / 5.5)
  expect_equal(unname(diag(vcov(found))), coef(found)^2 / 2, ignore_attr = TRUE)
  expect_equal(confint(found)[-1, ], as.matrix(found$parameters[c("lower", "upper")]), ignore_attr = TRUE)
  design <- list(replicates = 30, sizes = 12, samples = list(X = list(truth = "Weibull(k0, 3)", model = "Weibull")),
                 grid = list(k0 = c(0.5, 2)))
  path <- tempfile()
  writeLines(c("replicates = 30", "sizes = [12]", "grid.k0 = [0.5, 2]", "samples.X.truth = 'Weibull(k0, 3)'",
               "samples.X.model = 'Weibull'"), path)
  table <- fox_study(design, seed = 3)
  expect_identical(table, fox_study(path, seed = 3))
  columns <- c("k0", "bias", "mse", "coverage")
  expect_same_doubles(unlist(table[columns], use.names = FALSE),
                      unlist(command_line("study", path, "--seed=3")[columns]))
})
