# The results of surveillance and Stan on the synthetic series. peers.py runs it.
# Usage: Rscript peers.R DIRECTORY FIRST_MONDAY MODEL.stan CACHE.rds
suppressMessages({library(surveillance); library(rstan)})
arguments <- commandArgs(trailingOnly = TRUE)
load_table <- function(name) read.csv(file.path(arguments[1], name))
save_table <- function(rows, name) {
  rounded <- lapply(rows, function(column) if (is.double(column)) signif(column, 6) else column)
  write.csv(data.frame(rounded), file.path(arguments[1], name), row.names = FALSE, quote = FALSE)
}

farrington <- function(deaths) {
  mondays <- as.Date(arguments[2]) + 7 * (seq_len(nrow(deaths)) - 1)
  judged <- which(deaths$week >= "2018-W01")
  fit <- farringtonFlexible(sts(deaths$deaths, epoch = mondays, frequency = 52), list(
    range = judged, b = 5, w = 3, alpha = 0.025, noPeriods = 10, pastWeeksNotIncluded = 26,
    weightsThreshold = 2.58, pThresholdTrend = 1, thresholdMethod = "nbPlugin"
  ))
  data.frame(deaths[judged, ], expected = c(fit@control$expected),
             threshold = c(upperbound(fit)), alarm = as.integer(alarms(fit)))
}
weekly <- load_table("weekly.csv")
save_table(do.call(rbind, lapply(split(weekly, weekly$area), farrington)), "farrington.csv")

cache <- arguments[4]
if (!file.exists(cache)) saveRDS(stan_model(arguments[3], boost_lib = "/usr/include"), cache)
wave <- load_table("wave.csv")
fit <- sampling(
  readRDS(cache), list(weeks = nrow(wave), deaths = wave$deaths, expected = wave$expected),
  chains = 4, cores = 1, iter = 5000, seed = 1, refresh = 0,
  control = list(adapt_delta = 0.99, max_treedepth = 15)
)
case <- data.frame(likelihood = "poisson", area = wave$area[1], covid_adjusted = 0L)
moments <- function(draws) data.frame(mean = colMeans(draws), sd = apply(draws, 2, sd))
parameters <- as.matrix(fit, pars = c("sigma", "alpha", "beta", "sigma_t"))
save_table(data.frame(case, parameter = colnames(parameters), moments(parameters), row.names = NULL),
           "relative_risk_parameters.csv")
risk <- exp(as.matrix(fit, pars = "log_risk"))
save_table(data.frame(
  case, week = wave$week, moments(risk), q025 = apply(risk, 2, quantile, 0.025),
  q975 = apply(risk, 2, quantile, 0.975), p_above_1 = colMeans(risk > 1), row.names = NULL
), "relative_risk_weekly.csv")
