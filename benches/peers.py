"""Draws synthetic series, and writes them with the peers' results to tests/fixtures/peers.

The tests compare Graunt with those files, and so need neither the peers nor any publisher's data.
Graunt has a part in one result only: its taut string sets the constraints that HiGHS solves under.
"""

import argparse
import csv
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from common import csv_rows, run
from peaks import FIRST_DAY, Doubles, command, solve_with_highs
from relative_risk import MODEL, compiled_model
from state_space import FIRST, LAST, statsmodels_model

HERE = Path(__file__).parent
FIXTURES = HERE.parent / "tests/fixtures/peers"
FIRST_MONDAY, WEEKS = date(2010, 1, 4), 544
SIZES = {"village": 12, "city": 300, "country": 9000}


def write(name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    with (FIXTURES / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def label(first_monday: date, offset: int) -> str:
    return (first_monday + timedelta(weeks=offset)).strftime("%G-W%V")


def deaths(rng: np.random.Generator, size: float, steps: int, per_year: float) -> Doubles:
    """Poisson counts about a season, a trend, a wandering level and an epidemic every winter."""
    years = np.arange(steps) / per_year
    level = 0.1 * np.cos(2 * np.pi * years) + 0.008 * years
    level += np.cumsum(rng.normal(0, 0.03 / np.sqrt(per_year), steps)) + rng.normal(0, 0.02, steps)
    for winter in range(int(years[-1]) + 1):
        peak = winter + rng.uniform(0, 0.15)
        level += rng.exponential(0.1) * np.exp(-(((years - peak) / 0.06) ** 2))
    return rng.poisson(size * np.exp(level)).astype(np.float64)


def state_space(area: str, counts: Doubles) -> Iterator[Sequence[object]]:
    weeks = [label(FIRST_MONDAY, offset) for offset in range(WEEKS)]
    first, last = weeks.index(FIRST), weeks.index(LAST)
    for spec in ("report", "full"):
        model = statsmodels_model(list(counts[:first]), spec, exact_diffuse=True)
        # From its own start statsmodels often stops short of the maximum.
        noise = float(np.var(np.diff(counts[:first])))
        start = noise * np.array([0.2, 0.3, 1e-7, 1e-5][: model.k_params])
        with warnings.catch_warnings(action="ignore"):
            fit = model.fit(start, method="nm", maxiter=600, xtol=1e-3, ftol=1e-8, disp=False)
        forecast = fit.get_forecast(last - first + 1)
        columns = zip(weeks[first:], forecast.predicted_mean, forecast.conf_int(), strict=False)
        for week, mean, (lower, upper) in columns:
            yield area, spec, "false", week, *(f"{it:.2f}" for it in (mean, lower, upper))


def smoothing(graunt: Path, counts: Doubles) -> Iterator[Sequence[object]]:
    with tempfile.TemporaryDirectory() as directory:
        printed = run(command(graunt, Path(directory, "days.csv"), list(counts)))
    string = np.array([float(row["fit"]) for row in csv_rows(printed)])
    for order in (1, 2):
        yield order, f"{solve_with_highs(counts, string, order)[1]:.6f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graunt", type=Path, required=True)
    graunt = parser.parse_args().graunt
    rng = np.random.default_rng(1662)
    FIXTURES.mkdir(exist_ok=True)

    weekly = {area: deaths(rng, size, WEEKS, 365.25 / 7) for area, size in SIZES.items()}
    rows = [
        (area, label(FIRST_MONDAY, offset), int(count))
        for area, counts in weekly.items()
        for offset, count in enumerate(counts)
    ]
    write("weekly.csv", "area,week,deaths", rows)
    header = "area,spec,average_year_end,week,expected,lower95,upper95"
    write("state_space.csv", header, state_space("country", weekly["country"]))

    risk = 1 + 0.6 * np.exp(-(((np.arange(18) - 14) / 2.5) ** 2))
    wave = enumerate(rng.poisson(2000 * risk))
    rows_of_wave = [("city", label(date(2019, 12, 30), at), count, 2000) for at, count in wave]
    write("wave.csv", "area,week,deaths,expected", rows_of_wave)
    run(["Rscript", HERE / "peers.R", FIXTURES, str(FIRST_MONDAY), MODEL, compiled_model()])

    daily = deaths(rng, 300, 730, 365.25)
    days = [(FIRST_DAY + timedelta(days=at), int(count)) for at, count in enumerate(daily)]
    write("daily.csv", "date,deaths", days)
    write("smoothing.csv", "smooth,total_variation", smoothing(graunt, daily))


if __name__ == "__main__":
    main()
