"""Reshapes the files of Report 28 and of Hofman's interim report into input for `graunt fit`.

report-28.csv              the 33 series, with registered COVID-19 deaths
hofman-interim.csv         2020 in eight countries, with the expected deaths that the authors used
hofman-interim-years.csv   every year, so that Graunt works out expected deaths itself
"""

import argparse
import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path
from statistics import fmean

REGIONS = [
    "North.East",
    "North.West",
    "Yorkshire.and.The.Humber",
    "East.Midlands",
    "West.Midlands",
    "East",
    "London",
    "South.East",
    "South.West",
]
TOTAL = "Total.deaths..all.ages"
COVID_TOTAL = "Deaths.involving.COVID.19..all.ages1"

# Each country's file, its first week, and the last week that the authors fitted.
INTERIM = {
    "BE": ("weekly_deaths_belgium_week1_17_years2009_2020.csv", 1, 17),
    "CH": ("switzerland.csv", 1, 17),
    "DE": ("germany.csv", 1, 15),
    "FR": ("weekly_deaths_france_week1_16_years2010_2020.csv", 1, 16),
    "GB-EAW": ("England_Wales_weekly.csv", 1, 17),
    "IT": ("italy_week_deaths.csv", 1, 13),
    "NL": ("Death_week_2_17_netherland.csv", 2, 17),
    "NO": ("Norway_total_death.csv", 1, 16),
}

Row = Sequence[object]


def read(path: Path) -> list[dict[str, str]]:
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    return list(csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ","))


def write(path: Path, header: Row, rows: Iterable[Row]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def report_28(folder: Path) -> Iterator[Row]:
    # The COVID-19 table has the weeks of 2020 alone.
    covid = {int(row["Week.number"]): row for row in read(folder / "Covid_Registration.csv")}
    for row in read(folder / "CleanedDataForEstimation.csv"):
        year, week, _ = date.fromisoformat(row["Week.ended"]).isocalendar()
        sums = {name: [name] for name in list(row)[3:]} | {"England": REGIONS}
        for name, parts in sums.items():
            area = "total" if name == TOTAL else re.sub(r"\.$", "+", name).replace(".", "-").lower()
            reported = None
            if year == 2020:
                reported = sum(int(covid[week][COVID_TOTAL if it == TOTAL else it]) for it in parts)
            yield area, f"{year}-W{week:02}", sum(int(row[part]) for part in parts), reported


def interim_weeks(folder: Path) -> Iterator[tuple[str, int, dict[int, float], float]]:
    """Each country's week, its deaths by year, and the authors' expected deaths."""
    for area, (name, first, last) in INTERIM.items():
        for week, row in zip(range(first, last + 1), read(folder / name), strict=False):
            years = {int(it[-4:]): float(row[it]) for it in row if re.fullmatch(r"X?\d{4}", it)}
            average = next((row[it] for it in row if "average" in it), None)
            earlier = [deaths for year, deaths in years.items() if year < 2020]
            yield area, week, years, float(average) if average else fmean(earlier)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--data", type=Path, required=True, help="holds data/")
    options.add_argument("--out", type=Path, required=True, help="a directory for the three files")
    arguments = options.parse_args()
    out, header = arguments.out, ["area", "week", "deaths"]
    out.mkdir(parents=True, exist_ok=True)

    write(
        out / "report-28.csv", [*header, "covid"], report_28(arguments.data / "data/ons/report28")
    )
    weeks = list(interim_weeks(arguments.data / "data/hofman/interim_2020-05-18"))
    write(
        out / "hofman-interim.csv",
        [*header, "expected"],
        ((area, f"2020-W{week:02}", years[2020], mean) for area, week, years, mean in weeks),
    )
    write(
        out / "hofman-interim-years.csv",
        header,
        (
            (area, f"{year}-W{week:02}", deaths)
            for area, week, years, _ in weeks
            for year, deaths in years.items()
        ),
    )


if __name__ == "__main__":
    main()
