// The Poisson model of Hofman, Rigolino and Rognon (2020), centred as they wrote it.
data {
  int<lower=2> weeks;
  int<lower=0> deaths[weeks];
  vector<lower=0>[weeks] expected;
}
transformed data {
  vector[weeks] log_expected = log(expected);
}
parameters {
  real<lower=0.01, upper=0.2> sigma;
  real alpha;
  real<lower=-1, upper=1> beta;
  real<lower=0.01, upper=0.2> sigma_t;
  vector[weeks] u;
  vector[weeks] v;
}
transformed parameters {
  vector[weeks] log_risk = u + append_row(0, tail(v, weeks - 1));
}
model {
  alpha ~ normal(0, 0.2);
  u ~ normal(0, sigma);
  v[1] ~ normal(0, sigma);
  tail(v, weeks - 1) ~ normal(alpha + beta * head(v, weeks - 1), sigma_t);
  deaths ~ poisson_log(log_expected + log_risk);
}
