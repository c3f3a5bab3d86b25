"""What Eurostat's table of regions adds to a cycle, at its real size.

The table is synthetic: each country's real weekly deaths, split at random among its NUTS regions.
The same cycles are run with and without it, against the publishers' stand-in. Linux only.
"""

import csv
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
from common import parser

from cycle import Bench, Publishers

SERIES = 1500
EUROSTAT_ALONE = 'sources = ["eurostat"]\n'
MEASURES = ("first, s", "processor", "memory, MB", "database, MB", "nothing new, s", "processor")


def region_table(data: Path) -> bytes:
    """As `demo_r_mwk3_t` comes, but with no blanks: earlier weeks repeat a country's first year."""
    header, *lines = (data / "data/eurostat/demo_r_mwk_ts_2025-06.tsv").read_text().splitlines()
    weeks = [it.strip() for it in header.split("\t")[1:]]
    smallest = defaultdict(list)
    with (data / "data/regions/geo/gazetteer.derived.csv").open() as file:
        for row in csv.DictReader(file):
            if row["level"] == "3" and row["in_2021"] == "1" and row["population"]:
                smallest[row["code"][:2]].append((row["code"], int(row["population"])))
    dated = [index for index, week in enumerate(weeks) if not week.endswith("W99")]
    rng = np.random.default_rng(1)
    rows: list[str] = []
    for line in lines:
        key, *cells = line.split("\t")
        _, sex, _, country = key.split(",")
        known = [index for index in dated if ":" not in cells[index]]
        if sex != "T" or country not in smallest or len(known) < 104 or len(rows) >= SERIES:
            continue
        counts = {dated.index(index): int(cells[index].split()[0]) for index in known}
        first = min(counts)
        totals = [counts.get(it, counts[first + (it - first) % 52]) for it in range(len(dated))]
        codes, people = zip(*smallest[country], strict=True)
        parts = rng.multinomial(totals, np.array(people) / sum(people)).T
        series: dict[str, np.ndarray] = {}
        for code, deaths in zip(codes, parts, strict=True):
            for length in range(2, 6):
                series[code[:length]] = series.get(code[:length], 0) + deaths
        for code, deaths in series.items():
            rows.append(f"W,NR,{code}\t" + "\t".join(f"{it} " for it in deaths))
    print(f"The table: {len(rows)} series, {len(rows) * len(dated)} cells")
    heading = "freq,unit,geo\\TIME_PERIOD\t" + "\t".join(f"{weeks[it]} " for it in dated)
    return "\r\n".join([heading, *rows, ""]).encode()


def measure(bench: Bench, name: str, settings: str) -> tuple[float, ...]:
    first, idle = bench.cycle(name, settings), bench.cycle(name)
    size = (bench.scratch / name / "graunt-data/graunt.db").stat().st_size
    return first.seconds, first.processor, first.megabytes, size / 1e6, idle.seconds, idle.processor


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--runs", type=int, default=3)
    options.add_argument("--areas", nargs="*", default=[], help="the countries to follow")
    arguments = options.parse_args()
    publishers, table = Publishers(arguments.data), region_table(arguments.data)
    # The table's newest weeks are news on this day, so that they are judged too.
    publishers.environment["GRAUNT_NOW"] = "2025-07-01"
    settings = f"{EUROSTAT_ALONE}areas = {arguments.areas}\n"
    print("regions", *MEASURES, sep="\t")
    # A table with a single region stands for none, since a missing file would be a trouble.
    for name, served in (("none", b"\n".join(table.splitlines()[:3])), ("all", table)):
        publishers.replaced["demo_r_mwk3_t"] = served
        runs = []
        for _ in range(arguments.runs):
            with tempfile.TemporaryDirectory() as scratch:
                runs.append(
                    measure(Bench(arguments.graunt, publishers, Path(scratch)), name, settings)
                )
        medians = (statistics.median(it) for it in zip(*runs, strict=True))
        print(name, *(f"{it:.1f}" for it in medians), sep="\t", flush=True)


if __name__ == "__main__":
    main()
