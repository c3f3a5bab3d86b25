#!/usr/bin/env python3
"""Forecasts each year from the years before it, on real and on simulated series, and prints how
the baselines' errors, intervals and upper tails fare. Nothing is timed, so any build will do.
"""

import gzip
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from statistics import fmean

import numpy as np
from common import csv_rows, parser, run

Panel = dict[str, dict[date, float]]
"""Deaths by area and by the Monday of the week."""

LEAST_HISTORY = 200
"""Weeks that an area needs before a year is forecast."""

SOUTHERN = ("AUS2", "NZL_NP")
HMD_IN_PANEL = (
    *("AUT", "BEL", "BGR", "CHE", "DEUTNP", "ESP", "EST", "FIN", "HRV", "HUN"),
    *("LTU", "LVA", "NLD", "NOR", "POL", "PRT", "SVK", "SVN", "SWE"),
)


@dataclass(frozen=True)
class Trial:
    name: str
    panel: Panel
    years: range
    history_years: int = 100


def monday(year: int, week: int) -> date:
    return date.fromisocalendar(year, week, 1)


def label(day: date) -> str:
    return day.strftime("%G-W%V")


def trials(data: Path) -> Iterator[Trial]:
    europe: Panel = defaultdict(dict)
    for row in csv_rows((data / "data/eurostat/weekly_panel_2000-2025.derived.csv").read_text()):
        europe[row["area"]][monday(*map(int, row["week"].split("-W")))] = float(row["deaths"])
    before, after = range(2010, 2020), range(2023, 2026)
    yield Trial("panel 2010-2019", europe, before)
    yield Trial("panel 2023-2025", europe, after)
    yield Trial("panel 2023-2025 without RS", {a: s for a, s in europe.items() if a != "RS"}, after)
    yield Trial("panel 2005-2009", europe, range(2005, 2010))
    yield Trial("panel with five years", europe, before, history_years=5)
    later = {a: {d + timedelta(weeks=26): n for d, n in s.items()} for a, s in europe.items()}
    yield Trial("panel 26 weeks later", later, before)

    with gzip.open(data / "data/hmd/stmf_2020-12-14.derived.csv.gz", "rt") as file:
        rows = [row for row in csv_rows(file.read()) if row["Sex"] == "b"]
    others: Panel = defaultdict(dict)
    for row in rows:
        if row["CountryCode"] not in HMD_IN_PANEL:
            week = monday(int(row["Year"]), int(row["Week"]))
            others[row["CountryCode"]][week] = float(row["DTotal"])
    yield Trial("other countries", others, before)
    yield Trial("other countries with five years", others, before, history_years=5)
    yield Trial("Australia and New Zealand", {a: others[a] for a in SOUTHERN}, before)

    weeks = [monday(2010, 1) + timedelta(weeks=count) for count in range(530)]
    means = 5 * np.exp(0.12 * np.cos(2 * np.pi * np.arange(len(weeks)) * 7 / 365.25))
    counts = np.random.default_rng(1).poisson(means, (60, len(weeks))).tolist()
    small = {f"S{i}": dict(zip(weeks, row, strict=True)) for i, row in enumerate(counts)}
    yield Trial("Poisson 5 a week", small, range(2015, 2020))


def judge(observed: float, row: dict[str, str], scale: float) -> list[float]:
    """Absolute error, coverage and interval score, in percent."""
    lower, upper = float(row["lower95"]), float(row["upper95"])
    outside = max(0.0, lower - observed) + max(0.0, observed - upper)
    error, score = abs(observed - float(row["expected"])), upper - lower + 2 / 0.05 * outside
    return [100 * error / scale, 100.0 * (outside == 0), 100 * score / scale]


def measure(graunt: Path, model: str, trial: Trial, scratch: Path) -> list[float]:
    weekly, yearly = [], []
    for year in trial.years:
        # Some files have no week 53, so every year ends with week 52.
        span = [monday(year, week) for week in range(1, 53)]
        start = monday(year - trial.history_years, 1)
        lines = [
            f"{area},{label(day)},{count}\n"
            for area, series in trial.panel.items()
            if all(day in series for day in span)
            and (span[0] - min(series)).days > 7 * LEAST_HISTORY
            for day, count in series.items()
            if start <= day <= span[-1]
        ]
        if not lines:
            continue
        scratch.write_text("area,week,deaths\n" + "".join(lines))
        fit = [str(graunt), "fit", model, "--input", str(scratch)]
        fit += ["--from", label(span[0]), "--to", label(span[-1])]
        for row in csv_rows(run(fit)):
            observed, z = float(row["observed"]), float(row["z_score"])
            # A percentage of a handful of deaths, or of none, says little.
            scale = observed if observed >= 20 else float(row["expected"])
            weekly.append([*judge(observed, row, scale), 100.0 * (z > 1.96), 100.0 * (z > 3)])
        for row in csv_rows(run([*fit, "--totals"])):
            yearly.append(judge(float(row["observed"]), row, float(row["observed"])))
    columns = [*zip(*weekly, strict=True), *zip(*yearly, strict=True)]
    return [len(yearly), *map(fmean, columns)]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("models", nargs="*", default=["adaptive", "serfling"])
    chosen = options.parse_args()
    print("trial,model,area_years,week_error,week_cover,week_score", end=",")
    print("above_1.96,above_3,year_error,year_cover,year_score")
    with tempfile.TemporaryDirectory() as directory:
        for trial in trials(chosen.data):
            for model in chosen.models:
                count, *figures = measure(chosen.graunt, model, trial, Path(directory, "in.csv"))
                print(trial.name, model, count, *(f"{it:.2f}" for it in figures), sep=",")


if __name__ == "__main__":
    main()
