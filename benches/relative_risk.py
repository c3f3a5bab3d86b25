"""Effective draws a second for the worst parameter of the relative-risk model: Graunt against Stan.

Graunt's time includes starting the process, warm-up, diagnostics and the predictive totals. Stan's
is warm-up and sampling alone; its model is compiled once, and kept in the user's cache directory.
Stan's chains run one after another, so processor time is the like-for-like figure.
"""

import hashlib
import os
import tempfile
from pathlib import Path

from common import Timing, csv_rows, parser, print_ratio, run, time_command

HERE = Path(__file__).parent
MODEL = HERE / "relative_risk.stan"
TARGET = 50


def compiled_model() -> Path:
    cache = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "graunt-benches"
    cache.mkdir(parents=True, exist_ok=True)
    return cache / f"relative_risk-{hashlib.sha256(MODEL.read_bytes()).hexdigest()[:16]}.rds"


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--area", default="GB-EAW", choices=["GB-EAW", "BE", "FR", "NO"])
    arguments = options.parse_args()
    header, *lines = (arguments.data / "reference/relative_risk_input.csv").read_text().splitlines()
    own = [line for line in lines if line.startswith(f"{arguments.area},")]

    with tempfile.TemporaryDirectory() as directory:
        series = Path(directory) / "series.csv"
        series.write_text("\n".join([header, *own]) + "\n")
        command = [arguments.graunt, "fit", "relative-risk", "--input", series, "--diagnostics"]
        graunt_cost, output = time_command([*command, "--from", "2020-W01", "--to", "2020-W18"], 5)
        script = HERE / "relative_risk.R"
        (stan_row,) = csv_rows(run(["Rscript", script, MODEL, compiled_model(), series]))

    graunt = {row["name"]: float(row["value"]) for row in csv_rows(output)}
    stan = {name: float(value) for name, value in stan_row.items()}
    stan_cost = Timing(stan["wall"], stan["processor"])
    print_ratio(
        f"relative-risk, {arguments.area}, 1,000 effective draws of the worst parameter",
        graunt_cost.per(graunt["ess_bulk"] / 1000),
        "stan",
        stan_cost.per(stan["ess_bulk"] / 1000),
        TARGET,
    )
    for name, figures, cost in (("graunt", graunt, graunt_cost), ("stan", stan, stan_cost)):
        rate = figures["ess_bulk"] / cost.processor
        print(f"  {name}: {rate:.0f} a processor second, mean of beta {figures['beta_mean']:.3f}")


if __name__ == "__main__":
    main()
