#!/usr/bin/env python3
"""The Lee-Carter forecast of 2020 (10,000 paths, 152 series, 52 weeks) beside NumPy.

NumPy is timed on the simulation alone, and takes Graunt's short cuts: single precision, and paths
in opposite pairs. Graunt's command also reads the database, fits the model and prints, so its
simulation is timed as the difference from a run with few paths. The whole command is shown too.
With --holdout, scores both kinds of random walk on 2015 to 2019 instead.
"""

import resource
import sqlite3
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean

import numpy as np
from common import (
    Timing,
    csv_rows,
    parser,
    peak_megabytes,
    print_ratio,
    run,
    time_call,
    time_command,
)
from numpy.typing import NDArray

AREAS = "AT,BE,CH,EE,ES,FI,FR,GB-SCT,HU,IL,LT,LV,NL,NO,PL,PT,SE,SI,SK"
SEXES, AGES = ("female", "male"), ("0-64", "65-74", "75-84", "85+")
PATHS, FEW_PATHS, WEEKS, YEAR = 10_000, 200, 52, 2020
WEEKLY, RUNNING = (0.025, 0.125, 0.875, 0.975), (0.025, 0.975)

Doubles = NDArray[np.float64]
Singles = NDArray[np.float32]


@dataclass(frozen=True)
class Model:
    loadings: Singles
    steps: Singles
    """The standard deviation of each component's shocks."""
    centres: Singles
    """By week and series: the logits of the path with no shocks."""
    exposures: Singles
    ma: float
    seasonal_ar: float


def read_panel(database: Path) -> tuple[Doubles, Doubles]:
    """The logits of the years before YEAR by week and series, and YEAR's weekly exposures."""
    query = """
        SELECT deaths, population / 52 FROM weekly_deaths JOIN population USING (source, area, sex, age)
        WHERE (area, sex, age) = (?, ?, ?) AND substr(date, 1, 4) = substr(week, 1, 4)
          AND week BETWEEN '2000-W02' AND ? ORDER BY week"""
    with sqlite3.connect(database) as db:
        cells = product(AREAS.split(","), SEXES, AGES)
        rows = np.array([db.execute(query, (*it, f"{YEAR}-W01")).fetchall() for it in cells])
    deaths, exposures = rows[:, :-1, 0].T, rows[:, :-1, 1].T
    return np.log(deaths / (exposures - deaths)), rows[:, -1, 1]


def prepare(database: Path, figures: dict[str, float], expected: Doubles) -> Model:
    """NumPy's own components and walks, around Graunt's central path and with its SARIMA."""
    logits, exposures = read_panel(database)
    loadings = np.linalg.eigh(np.cov(logits.T)).eigenvectors[:, ::-1]
    steps = np.diff(logits @ loadings, axis=0).std(axis=0)
    steps[0] = figures["sigma"]
    centres = np.log(expected / (exposures - expected))
    arrays = [it.astype(np.float32) for it in (loadings, steps, centres, exposures)]
    return Model(arrays[0], arrays[1], arrays[2], arrays[3], figures["ma"], figures["seasonal_ar"])


def weeks_of_deaths(model: Model) -> Iterator[Singles]:
    """By series and path. The seasonal echo of a shock comes after these 52 weeks."""
    random = np.random.default_rng(1)
    scores = np.zeros((len(model.steps), PATHS // 2), np.float32)
    last_shock = np.zeros(PATHS // 2, np.float32)
    for centre in model.centres:
        shocks = random.standard_normal(scores.shape, np.float32) * model.steps[:, None]
        scores += shocks
        scores[0] += model.ma * last_shock
        last_shock = shocks[0]
        ratios = np.exp(model.loadings @ scores)
        odds_against = np.exp(-centre)[:, None] * np.hstack([1 / ratios, ratios])
        yield model.exposures[:, None] / (1 + odds_against)


def with_sums(deaths: Singles) -> Singles:
    """Adds the sums over countries, over sexes, over the ages from 65, and over all ages."""
    cells = deaths.reshape(-1, len(SEXES), len(AGES), PATHS)
    cells = np.concatenate([cells, cells.sum(0, keepdims=True)], 0)
    cells = np.concatenate([cells, cells.sum(1, keepdims=True)], 1)
    old = cells[:, :, 1:].sum(2, keepdims=True)
    return np.concatenate([cells, old, old + cells[:, :, :1]], 2).reshape(-1, PATHS)


def simulate_all(model: Model) -> list[float]:
    """Graunt's work. Returns each week's upper limit for everyone in all countries."""
    running, limits = np.zeros((1, 1), np.float32), []
    for deaths in map(with_sums, weeks_of_deaths(model)):
        running = running + deaths
        np.quantile(running, RUNNING, axis=1, method="nearest")
        limits.append(float(np.quantile(deaths, WEEKLY, axis=1, method="nearest")[-1, -1]))
    return limits


def simulate_cells(model: Model) -> None:
    for deaths in weeks_of_deaths(model):
        np.quantile(deaths, WEEKLY, axis=1, method="nearest")


def holdout(fit: list[str | Path]) -> None:
    print("Each country's weekly deaths in 2015 to 2019, each year forecast from those before it")
    for walks in ("pure", "noisy"):
        rows = []
        for year in range(YEAR - 5, YEAR):
            span = [f"--from={year}-W01", f"--to={year}-W52", f"--set=walks={walks}"]
            rows += csv_rows(run([*fit, *span, "--set=paths=2000"]))
        totals = [it for it in rows if it["sex"] == it["age"] == "all" != it["area"]]
        names = ("observed", "expected", "lower95", "upper95")
        weeks = [[float(row[name]) for name in names] for row in totals]
        error = fmean(abs(expected / seen - 1) for seen, expected, _, _ in weeks)
        cover = fmean(lower <= seen <= upper for seen, _, lower, upper in weeks)
        width = fmean((upper - lower) / seen for seen, _, lower, upper in weeks)
        print(f"  {walks:<6} error {error:.1%}, 95% interval: cover {cover:.1%}, width {width:.0%}")


def compare(fit: list[str | Path], database: Path) -> None:
    fit = [*fit, f"--from={YEAR}-W01", f"--to={YEAR}-W{WEEKS}"]
    memory = peak_megabytes(fit)
    whole, output = time_command(fit, repeats=3)
    brief = [*fit, f"--set=paths={FEW_PATHS}"]
    rest, _ = time_command(brief, repeats=3)
    graunt = Timing(whole.wall - rest.wall, whole.processor - rest.processor)
    graunt = graunt.per(1 - FEW_PATHS / PATHS)
    rows = csv_rows(output)
    diagnostics = csv_rows(run([*brief, "--diagnostics"]))
    cells = [it for it in rows if it["area"] != "all" and it["sex"] in SEXES and it["age"] in AGES]
    expected = np.array([float(it["expected"]) for it in cells]).reshape(-1, WEEKS).T
    model = prepare(database, {it["name"]: float(it["value"]) for it in diagnostics}, expected)

    peer, limits = time_call(lambda: simulate_all(model), repeats=2)
    work = f"{PATHS} paths, {WEEKS} weeks: limits of {len(rows) // WEEKS} series and running totals"
    print_ratio(work, graunt, "NumPy", peer, target=4)
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    verdict = "met" if memory < 300 else "MISSED"
    print(f"  peak memory: graunt {memory:.0f} MB (target 300: {verdict}), NumPy {own:.0f} MB")
    print_ratio("Graunt's whole command against that simulation", whole, "NumPy", peer)
    peer, _ = time_call(lambda: simulate_cells(model), repeats=2)
    print_ratio(
        "Graunt's simulation against one with no sums or running totals", graunt, "NumPy", peer
    )

    ours = [float(it["upper95"]) for it in rows if it["area"] == it["sex"] == it["age"] == "all"]
    difference = max(abs(a / b - 1) for a, b in zip(ours, limits, strict=True))
    print(f"The upper limits for all countries differ by at most {difference:.1%}")
    if difference > 0.03:
        sys.exit("that is more than the error of simulation")


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--holdout", action="store_true", help="score forecasts, not speed")
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as name:
        directory = Path(name)
        (directory / "pipelines").mkdir()
        (directory / "pipelines/hmd.toml").write_text("fit = []\n")
        (directory / "graunt.toml").touch()
        graunt = [options.graunt, "--config", directory / "graunt.toml", "--data-dir", directory]
        run([*graunt, "import", "hmd", options.data / "data/hmd/stmf_2020-09-30.derived.csv.gz"])
        fit = [*graunt, "fit", "lee-carter", "--source=hmd", f"--set=areas={AREAS}"]
        fit += [f"--area={area}" for area in AREAS.split(",")]
        fit += [f"--age={age}" for age in (*AGES, "65+", "all")]
        if options.holdout:
            holdout(fit)
        else:
            compare(fit, directory / "graunt.db")


if __name__ == "__main__":
    main()
