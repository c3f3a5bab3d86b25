#!/usr/bin/env python3
"""The record of `drivers` and of its outlooks, on real years that it had not seen.

Each year from 2010 to 2019 is predicted in 17 countries from the deaths before it, with the
temperatures that were then observed. Excess is measured against `adaptive`, as in an alert. An
outlook is a run of weeks that are expected to reach the threshold; it is borne out if one of
those weeks had an excess of 10%. A surge is a run of weeks with such an excess.

Record heat is rare, so its record and the correlation between neighbours begin in 2003.
"""

import csv
import gzip
import math
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from pathlib import Path
from statistics import correlation, fmean

from common import csv_rows, parser, run

THRESHOLDS = (5.0, 7.5, 10.0, 15.0)
SERIOUS = 1.1
NEIGHBOURS = (
    "AT-CH AT-DE AT-HU AT-SI AT-SK BE-DE BE-FR BE-NL CH-DE CH-FR DE-FR DE-NL DE-PL EE-LV ES-FR "
    "FI-NO FI-SE HU-RS HU-SI HU-SK NO-SE PL-SK"
)


@dataclass(frozen=True, order=True)
class Week:
    area: str
    week: str
    observed: float
    expected: float
    usual: float
    lower95: float
    upper95: float
    baseline: float
    heat: float
    is_record_heat: bool

    def is_summer(self) -> bool:
        return 22 <= int(self.week[-2:]) <= 36

    def is_surge(self) -> bool:
        return self.observed >= SERIOUS * self.baseline

    def rise_percent(self) -> float:
        return 100 * (self.expected / self.usual - 1)

    def error(self) -> float:
        return (self.observed - self.expected) / (self.upper95 - self.lower95)


def write_temperatures(data: Path, areas: set[str], table: Path) -> None:
    with gzip.open(data / "data/weather/daily_mean_temperature.derived.csv.gz", "rt") as file:
        days = [
            f"{row['geo']},{row['date']},{row['tmean']}\n"
            for row in csv.DictReader(file)
            if row["source"] == "ecad" and row["geo"] in areas and "1998" <= row["date"] < "2020"
        ]
    table.write_text("area,date,temperature\n" + "".join(days))


def predict(graunt: Path, deaths: Path, temperatures: Path, year: int) -> Iterable[Week]:
    span = ["--from", f"{year}-W01", "--to", date(year, 12, 28).strftime("%G-W%V")]
    adaptive = csv_rows(run([graunt, "fit", "adaptive", "--input", deaths, *span]))
    baselines = {(row["area"], row["week"]): float(row["expected"]) for row in adaptive}
    fit = run([graunt, "fit", "drivers", "--input", deaths, "--temperature", temperatures, *span])
    for row in csv_rows(fit):
        figures = [float(row[it]) for it in ("observed", "expected", "usual", "lower95", "upper95")]
        observed, expected, usual, lower, upper = figures
        key = row["area"], row["week"]
        heat, is_record = float(row["heat"]), float(row["is_record_heat"]) > 0
        baseline = baselines.get(key, math.nan)
        yield Week(*key, observed, expected, usual, lower, upper, baseline, heat, is_record)


def runs(weeks: Sequence[Week], holds: Callable[[Week], bool]) -> list[list[Week]]:
    grouped = groupby(weeks, lambda week: (week.area, holds(week)))
    return [list(same) for (_, held), same in grouped if held]


def print_errors(weeks: Sequence[Week]) -> None:
    print("weeks,count,adaptive_error,drivers_error,within_interval")
    for name, chosen in (("all", weeks), ("summer", [it for it in weeks if it.is_summer()])):
        adaptive = fmean(math.log(it.observed / it.baseline) ** 2 for it in chosen) ** 0.5
        drivers = fmean(math.log(it.observed / it.expected) ** 2 for it in chosen) ** 0.5
        within = fmean(it.lower95 <= it.observed <= it.upper95 for it in chosen)
        print(f"{name},{len(chosen)},{adaptive:.2%},{drivers:.2%},{within:.1%}")


def print_outlooks(weeks: Sequence[Week], threshold: float, is_summer: bool) -> None:
    def warns(week: Week) -> bool:
        return week.rise_percent() >= threshold

    outlooks = [it for it in runs(weeks, warns) if it[0].is_summer() == is_summer]
    surges = [it for it in runs(weeks, Week.is_surge) if it[0].is_summer() == is_summer]
    highest = [max(week.observed / week.baseline for week in it) for it in outlooks]
    great = [it for it in surges if any(week.observed >= 1.2 * week.baseline for week in it)]
    figures = [len(outlooks), *(sum(it >= ratio for it in highest) for ratio in (SERIOUS, 1.05))]
    for some in (surges, great):
        figures += [len(some), sum(any(map(warns, surge)) for surge in some)]
    print("summer" if is_summer else "other", threshold, *figures, sep=",")


def print_record_heat(weeks: Sequence[Week]) -> None:
    print("heat,from,weeks,above_prediction,above_interval,share_of_excess_predicted")
    for first in ("2003", "2010"):
        hot = [it for it in weeks if it.week > first and it.heat > 0.05 * it.usual]
        for name, is_record in (("record", True), ("other", False)):
            some = [it for it in hot if it.is_record_heat == is_record]
            short = sum(it.observed > it.expected for it in some)
            beyond = sum(it.observed > it.upper95 for it in some)
            predicted = sum(it.expected - it.usual for it in some)
            share = predicted / sum(it.observed - it.usual for it in some)
            print(name, first, len(some), short, beyond, f"{share:.0%}", sep=",")


def print_correlation(weeks: Sequence[Week]) -> None:
    errors = {(it.area, it.week): it.error() for it in weeks}
    pairs = [
        (error, errors[pair[3:], week])
        for pair in NEIGHBOURS.split()
        for (area, week), error in errors.items()
        if area == pair[:2] and (pair[3:], week) in errors
    ]
    ours, theirs = zip(*pairs, strict=True)
    print(f"correlation_between_neighbours,{correlation(ours, theirs):.2f}")


def main() -> None:
    options = parser(__doc__).parse_args()
    deaths = options.data / "reference/attribution/input/weekly_deaths.csv"
    areas = {row["area"] for row in csv_rows(deaths.read_text())}
    with tempfile.TemporaryDirectory() as directory:
        days = Path(directory, "days.csv")
        write_temperatures(options.data, areas, days)
        years = (predict(options.graunt, deaths, days, year) for year in range(2003, 2020))
        since_2003 = sorted(week for year in years for week in year)
    print_record_heat(since_2003)
    print_correlation(since_2003)
    print()
    weeks = [it for it in since_2003 if it.week > "2010"]
    print_errors(weeks)
    print("\nseason,threshold,outlooks,excess_10,excess_5,surges,warned,surges_of_20,warned_of_20")
    for is_summer in (True, False):
        for threshold in THRESHOLDS:
            print_outlooks(weeks, threshold, is_summer)


if __name__ == "__main__":
    main()
