"""How the cost of a cycle grows with the number of areas, beside the previous release.

Every area is a synthetic town with an open episode. The model is `mean`, so that fitting hides
nothing else. Times are processor seconds.
"""

import argparse
import random
import resource
import shutil
import sqlite3
import subprocess
import tempfile
from dataclasses import astuple, dataclass
from datetime import date, timedelta
from pathlib import Path

WEEKS, HIGH_WEEKS = 6 * 52, 2
LAST_MONDAY = date(2019, 8, 5)
SUNDAY, BEFORE_BULLETIN, BULLETIN = "2019-08-18", "2019-08-19T01:00:00Z", "2019-08-19T08:00:00Z"
PIPELINE = 'path = "towns.csv"\n[[fit]]\nmodels = ["mean"]\n'
SETTINGS = 'sources = ["towns"]\n[alerts]\nmodel = "mean"\n'


@dataclass(frozen=True)
class Costs:
    idle: float
    bulletin_and_site: float
    one_cell: float


def write_towns(root: Path, areas: int, revision: int = 0) -> None:
    """The newest weeks are 30% high. `revision` is added to the first town's newest count."""
    rows = ["area,week,deaths"]
    for area in range(areas):
        chance = random.Random(area)
        for before in reversed(range(WEEKS)):
            deaths = round(chance.gauss(1300 if before < HIGH_WEEKS else 1000, 30))
            deaths += revision if area == before == 0 else 0
            rows.append(f"Town {area},{LAST_MONDAY - timedelta(weeks=before):%G-W%V},{deaths}")
    (root / "pipelines").mkdir(parents=True, exist_ok=True)
    (root / "pipelines/towns.csv").write_text("\n".join(rows) + "\n")
    (root / "pipelines/towns.toml").write_text(PIPELINE)
    (root / "graunt.toml").write_text(SETTINGS)


def cycle(graunt: Path, root: Path, now: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(graunt), "--mirror", "http://127.0.0.1:9", "--now", now, "run"]
    subprocess.run(command, cwd=root, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(graunt: Path, root: Path, areas: int) -> Costs:
    write_towns(root, areas)
    cycle(graunt, root, SUNDAY)
    # The new day's judging is done before the bulletin's hour, and so is not counted with it.
    cycle(graunt, root, BEFORE_BULLETIN)
    shutil.rmtree(root / "graunt-data/site")
    writing, idle = cycle(graunt, root, BULLETIN), cycle(graunt, root, BULLETIN)
    write_towns(root, areas, revision=1)
    one_cell = cycle(graunt, root, "2019-08-19T09:00:00Z")
    done = """SELECT (SELECT count(*) FROM episodes WHERE state = 'open'),
                     (SELECT count(*) FROM messages WHERE kind = 'bulletin'),
                     (SELECT count(*) FROM revisions)"""
    found = sqlite3.connect(root / "graunt-data/graunt.db").execute(done).fetchone()
    if found != (areas, 1, 1):
        raise SystemExit(f"{areas} areas gave these open episodes, bulletins and revisions: {found}")
    return Costs(idle, writing, one_cell)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--graunt", type=Path, required=True)
    options.add_argument("--previous", type=Path, help="the last release, built in the same way")
    options.add_argument("--areas", type=int, nargs="+", default=[100, 250, 1000])
    given = options.parse_args()
    print("release\tareas\tnothing new\tbulletin and site\tone changed cell")
    for areas in given.areas:
        for name, graunt in (("this", given.graunt), ("previous", given.previous)):
            if graunt:
                with tempfile.TemporaryDirectory() as scratch:
                    costs = measure(graunt.resolve(), Path(scratch), areas)
                print(name, areas, *(f"{it:.2f}" for it in astuple(costs)), sep="\t", flush=True)


if __name__ == "__main__":
    main()
