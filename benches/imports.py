"""What importing fifty releases costs, oldest first and newest first, on synthetic deaths."""

import argparse
import random
import sqlite3
import tempfile
from datetime import date, timedelta
from pathlib import Path

from common import Timing, run, time_call

RELEASES, AREAS, WEEKS = 50, 20, 520
FIRST_MONDAY = date(2010, 1, 4)
HISTORY = "SELECT area, period, value, known_from, known_until FROM versions ORDER BY 1, 2, 4"


def write_release(path: Path, weeks: int) -> date:
    """The whole history, whose newest four weeks are still filling. Returns its date."""
    rows = ["area,week,deaths"]
    for area in range(AREAS):
        chance = random.Random(area)
        for week in range(weeks):
            share = min(1.0, 0.8 + 0.05 * (weeks - 1 - week))
            monday = FIRST_MONDAY + timedelta(weeks=week)
            rows.append(f"Town {area},{monday:%G-W%V},{round(share * chance.gauss(1000, 30))}")
    path.write_text("\n".join(rows) + "\n")
    return FIRST_MONDAY + timedelta(weeks=weeks + 1)


def import_all(graunt: Path, data: Path, files: list[tuple[Path, date]]) -> tuple[Timing, object]:
    options = ["--mirror", "http://127.0.0.1:9"]
    options += ["--config", str(data.parent / "graunt.toml"), "--data-dir", str(data)]

    def work() -> None:
        for file, day in files:
            run([graunt, *options, "import", "towns", file, "--released", str(day)])

    timing, _ = time_call(work)
    return timing, sqlite3.connect(data / "graunt.db").execute(HISTORY).fetchall()


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--graunt", type=Path, required=True)
    graunt = options.parse_args().graunt
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        (root / "pipelines").mkdir()
        (root / "pipelines/towns.toml").write_text('path = "none.csv"\nfit = []\nwatch = []\n')
        (root / "graunt.toml").write_text('sources = ["towns"]\n[bulletin]\nenabled = false\n')
        paths = [root / f"{number}.csv" for number in range(RELEASES)]
        files = [(path, write_release(path, WEEKS + number)) for number, path in enumerate(paths)]
        forwards, history = import_all(graunt, root / "forwards", files)
        backwards, other_history = import_all(graunt, root / "backwards", files[::-1])
    for order, timing in (("oldest first", forwards), ("newest first", backwards)):
        print(f"{order}: {timing.wall:.1f} s wall, {timing.processor:.1f} s processor")
    print(f"ratio: {backwards.processor / forwards.processor:.2f} by the processor")
    if history != other_history:
        raise SystemExit("the two orders give different histories")


if __name__ == "__main__":
    main()
