# Samples relative_risk.stan for one series, and prints the cost and the worst effective sample size.
# Usage: Rscript relative_risk.R MODEL.stan CACHE.rds INPUT.csv
suppressMessages(library(rstan))
arguments <- commandArgs(trailingOnly = TRUE)

cache <- arguments[2]
if (!file.exists(cache)) saveRDS(stan_model(arguments[1], boost_lib = "/usr/include"), cache)
model <- readRDS(cache)

rows <- read.csv(arguments[3])
input <- list(weeks = nrow(rows), deaths = rows$deaths, expected = rows$expected)

# The first call loads the compiled model, which is no part of sampling.
invisible(capture.output(sampling(model, input, chains = 1, iter = 2, refresh = 0)))

# The authors' settings, with four chains as Graunt has.
cost <- system.time(fit <- sampling(
  model, input, chains = 4, cores = 1, iter = 5000, seed = 1, refresh = 0,
  control = list(adapt_delta = 0.99, max_treedepth = 15)
))

# Only what Graunt also reports: u and v on their own would count against Stan.
draws <- as.array(fit, pars = c("sigma", "alpha", "beta", "sigma_t", "log_risk"))
write.csv(row.names = FALSE, data.frame(
  wall = cost[["elapsed"]],
  processor = cost[["user.self"]] + cost[["sys.self"]],
  ess_bulk = min(apply(draws, 3, ess_bulk)),
  beta_mean = mean(draws[, , "beta"])
))
