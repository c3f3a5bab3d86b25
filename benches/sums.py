"""How often the 95% interval of `graunt excess` holds the deaths of 4, 13 and 52 weeks, and its speed.

One cycle fits the twenty countries. Spans of 4 and of 13 weeks then follow each other through
2010-2019, and one of 52 weeks starts every 13.
"""

import datetime as dt
import tempfile
from pathlib import Path
from statistics import median

from common import csv_rows, parser, run, time_command

FIRST, WEEKS = dt.date.fromisocalendar(2010, 1, 1), 521
LENGTHS_AND_STEPS = ((4, 4), (13, 13), (52, 13))


def week(offset: int) -> str:
    return f"{FIRST + dt.timedelta(weeks=offset):%G-W%V}"


def install(folder: Path, panel: Path) -> None:
    (folder / "pipelines").mkdir()
    (folder / "graunt.toml").write_text('sources = ["panel"]\n')
    pipeline = f'path = "{panel}"\nwatch = []\n[[fit]]\nmodels = ["adaptive"]\nseasons = 0\n'
    (folder / "pipelines/panel.toml").write_text(pipeline)


def main() -> None:
    args = parser(__doc__).parse_args()
    panel = args.data.resolve() / "data/eurostat/weekly_panel_2000-2025.derived.csv"
    areas = sorted({row["area"] for row in csv_rows(panel.read_text())})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        install(folder, panel)
        graunt = [args.graunt, "--config", folder / "graunt.toml", "--data-dir", folder / "data",
                  "--mirror", "http://127.0.0.1:9", "--now", "2026-01-20"]
        run([*graunt, "run"])
        excess = [*graunt, "excess", "--format", "csv", *(f"--area={area}" for area in areas)]
        print("weeks  countries' sums  held  above  below   totals of all  held  seconds")
        for length, step in LENGTHS_AND_STEPS:
            rows, seconds = [], []
            for start in range(0, WEEKS - length + 1, step):
                timing, text = time_command([*excess, "--from", week(start), "--to", week(start + length - 1)])
                rows += [row for row in csv_rows(text) if row["complete"] == "1"]
                seconds.append(timing.processor)
            cells = []
            for kind in ("whole", "total"):
                own = [row for row in rows if row["kind"] == kind]
                above = 100 * sum(float(row["excess_lower95"]) > 0 for row in own) / len(own)
                below = 100 * sum(float(row["excess_upper95"]) < 0 for row in own) / len(own)
                tails = f"{above:7.1f}{below:7.1f}" if kind == "whole" else ""
                cells.append(f"{len(own):16}{100 - above - below:6.1f}{tails}")
            print(f"{length:5} {''.join(cells)}{median(seconds):9.2f}", flush=True)


if __name__ == "__main__":
    main()
