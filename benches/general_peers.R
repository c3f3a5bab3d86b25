# A distributed lag non-linear model from its definition, in base R.
# general_peers.py runs it. Usage: Rscript general_peers.R DIRECTORY
library(splines)
directory <- commandArgs(trailingOnly = TRUE)[1]

# A row for each period, and a column for each lag.
lagged <- function(values, lags) {
  sapply(lags, function(lag) values[replace(seq_along(values) - lag, seq_along(values) <= lag, NA)])
}

# `exposure` is the basis for temperature, and `lag_basis` has a row for each lag.
analyse <- function(grain, series, exposure, lag_basis, others, optimum_among, is_forward) {
  lags <- seq_len(nrow(lag_basis)) - 1
  cross <- function(history) {
    columns <- lapply(seq_len(ncol(exposure)), function(k) {
      matrix(predict(exposure, c(history))[, k], nrow(history)) %*% lag_basis
    })
    do.call(cbind, columns)
  }
  steady <- function(temperatures) matrix(temperatures, length(temperatures), length(lags))
  history <- lagged(series$temperature, lags)
  basis <- cross(history)
  fit <- glm(series$deaths ~ basis + others, family = quasipoisson, control = list(epsilon = 1e-13))
  own <- 1 + seq_len(ncol(basis))
  beta <- coef(fit)[own]
  error <- function(rows) sqrt(rowSums(rows %*% vcov(fit)[own, own] * rows))

  candidates <- quantile(series$temperature, optimum_among / 100, names = FALSE)
  centre <- candidates[which.min(cross(steady(candidates)) %*% beta)]
  centred <- function(history) cross(history) - cross(array(centre, dim(history)))
  degrees <- seq(0, 24, 4)
  curve <- centred(steady(degrees))

  # Gasparrini and Leone (2014). The limits are the delta method's, for the log of what remains.
  deaths <- if (is_forward) rowMeans(lagged(series$deaths, -lags)) else series$deaths
  acting <- if (is_forward) steady(series$temperature) else history
  known <- complete.cases(deaths, acting)
  burden <- function(only) {
    rows <- centred(only(acting[known, ], centre))
    remaining <- deaths[known] * c(exp(-rows %*% beta))
    reach <- exp(qnorm(0.975) * error(remaining %*% rows / sum(remaining)))
    100 * (1 - sum(remaining) * c(1, reach, 1 / reach) / sum(deaths[known]))
  }
  figures <- c(
    centre, summary(fit)$dispersion, curve %*% beta, error(curve),
    burden(pmax), burden(pmin), burden(function(history, centre) history)
  )
  names <- c(
    "centre", "dispersion", paste0("log_risk_", degrees), paste0("error_", degrees),
    paste0(rep(c("heat", "cold", "both"), each = 3), c("_percent", "_lower95", "_upper95"))
  )
  data.frame(grain, name = names, value = signif(figures, 9))
}

knots_at <- function(series, ranks) quantile(series$temperature, ranks / 100)
time_spline <- function(periods, a_year) ns(seq_len(periods), df = round(8 * periods / a_year))

# Gasparrini and others (2015).
days <- read.csv(file.path(directory, "weather.csv"))
daily <- analyse(
  "day", days,
  exposure = bs(days$temperature, degree = 2, knots = knots_at(days, c(10, 75, 90))),
  lag_basis = ns(0:21, knots = exp((1 + log(21)) / 4 * 1:3 - 1), intercept = TRUE),
  others = cbind(time_spline(nrow(days), 365.25), model.matrix(~ weekdays(as.Date(days$date)))[, -1]),
  optimum_among = 1:99, is_forward = FALSE
)

# Ballester and others (2023). The days begin on a Monday.
weeks <- data.frame(
  deaths = colSums(matrix(days$deaths, 7)), temperature = colMeans(matrix(days$temperature, 7))
)
weekly <- analyse(
  "week", weeks,
  exposure = ns(weeks$temperature, knots = knots_at(weeks, c(10, 50, 90))),
  lag_basis = diag(4), others = time_spline(nrow(weeks), 365.25 / 7),
  optimum_among = 5:100, is_forward = TRUE
)
write.csv(rbind(daily, weekly), file.path(directory, "dlnm.csv"), row.names = FALSE, quote = FALSE)
