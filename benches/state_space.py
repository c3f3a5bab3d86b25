"""One state-space fit and forecast on 530 weeks: Graunt against statsmodels.

Graunt's time includes starting the process, reading the file and simulating the cumulative
intervals. The peer's is only building the model, fitting it and forecasting.
"""

import csv
import tempfile
import warnings
from functools import partial
from pathlib import Path

from common import csv_rows, parser, print_ratio, time_call, time_command
from statsmodels.tsa.statespace.structural import UnobservedComponents

FIRST, LAST = "2020-W10", "2020-W23"
TARGETS = {"report": 50, "full": 20}


def statsmodels_model(
    training: list[float], spec: str, exact_diffuse: bool = False
) -> UnobservedComponents:
    start = {"use_exact_diffuse": exact_diffuse}
    if spec == "report":
        # 51 fixed effects are the same model as 26 fixed harmonics of period 52, for which
        # statsmodels would keep a state that is never observed.
        parts = {"stochastic_trend": False, "seasonal": 52, "stochastic_seasonal": False}
        return UnobservedComponents(
            training, irregular=True, level=True, stochastic_level=True, trend=True, **parts, **start
        )
    season = [{"period": 52.18, "harmonics": 26}]
    return UnobservedComponents(training, "local linear trend", freq_seasonal=season, **start)


def statsmodels_sum(training: list[float], weeks: int, spec: str) -> float:
    """The expected deaths of the next `weeks` weeks together."""
    model = statsmodels_model(training, spec)
    with warnings.catch_warnings(action="ignore"):
        forecast = model.fit(disp=False).get_forecast(weeks)
    forecast.conf_int()
    return float(forecast.predicted_mean.sum())


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--area", default="london", help="a series of the reference input")
    arguments = options.parse_args()
    text = (arguments.data / "reference/state_space_input.csv").read_text()
    rows = [row for row in csv_rows(text) if row["area"] == arguments.area]
    training = [float(row["deaths"]) for row in rows if row["week"] < FIRST]

    with tempfile.TemporaryDirectory() as directory:
        series = Path(directory) / "series.csv"
        with series.open("w", newline="") as file:
            writer = csv.DictWriter(file, ["area", "week", "deaths"])
            writer.writeheader()
            writer.writerows(rows)
        for spec, target in TARGETS.items():
            command = [arguments.graunt, "fit", "state-space", "--input", series]
            command += ["--from", FIRST, "--to", LAST, "--set", f"spec={spec}"]
            graunt, output = time_command(command, repeats=10)
            expected = [float(row["expected"]) for row in csv_rows(output)]
            peer, peer_sum = time_call(partial(statsmodels_sum, training, len(expected), spec), 2)
            work = f"state-space, spec={spec}, {arguments.area}, {len(training)} weeks"
            print_ratio(work, graunt, "statsmodels", peer, target)
            print(f"  expected deaths: graunt {sum(expected):.0f}, statsmodels {peer_sum:.0f}")


if __name__ == "__main__":
    main()
