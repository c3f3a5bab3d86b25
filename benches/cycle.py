"""What a cycle and an idle daemon cost, with every source and default model.

Runs against the publishers' stand-in on loopback. Linux only.
"""

import argparse
import importlib.util
import math
import os
import random
import resource
import socket
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from dataclasses import dataclass
from datetime import date, timedelta
from http.server import ThreadingHTTPServer
from pathlib import Path
from typing import Any

from age_table import age_table
from common import parser

RESULTS = """SELECT model, source, area, sex, age, week, observed, expected, lower95, upper95, z_score
             FROM excess ORDER BY 1, 2, 3, 4, 5, 6"""
PREVIOUS_SOURCES = [
    "ons",
    "statbel",
    "insee",
    "ssb",
    "destatis",
    "eurostat",
    "hmd",
    "who",
    "jhu",
    "ecdc",
    "cdc",
    "fso",
    "cbs",
    "statat",
    "dgs",
    "weather",
    "erviss",
]
COMPARED_ON = "2026-08-24"
# The stand-in has no weather after this day.
LAST_DAY = "2026-12-20"
ONS_BEFORE, ONS_AFTER = "2020-05-12", "2020-05-19"


@dataclass(frozen=True)
class Cost:
    seconds: float
    processor: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.processor:.1f} s of processor, {self.megabytes:.0f} MB"


class Publishers:
    """The stand-in, with ONS alone set back to an earlier day, so that it can gain one week."""

    def __init__(self, data: Path) -> None:
        sys.dont_write_bytecode = True
        spec = importlib.util.spec_from_file_location("publishers", data / "tools/publishers.py")
        assert spec and spec.loader
        module: Any = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        module.print = lambda *_, **__: None
        module.Handler.options = argparse.Namespace(
            as_of="9999", current_layouts=False, faults={}, gone=[]
        )
        self.options: argparse.Namespace = module.Handler.options
        self.ons = argparse.Namespace(as_of="9999", current_layouts=False)
        serve_ons = module.ons
        module.ons = lambda path, query, _: serve_ons(path, query, self.ons)
        # Synthetic tables, by a part of the name of the file in whose place they are served.
        self.replaced: dict[str, bytes] = {}
        read = module.published
        module.published = lambda name, *more: (
            next((table for part, table in self.replaced.items() if part in name), None)
            or read(name, *more)
        )
        server = ThreadingHTTPServer(("127.0.0.1", 0), module.Handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.environment = {
            **os.environ,
            "GRAUNT_MIRROR": f"http://127.0.0.1:{server.server_port}",
            "GRAUNT_HMD_EMAIL": module.HMD_LOGIN["Email"],
            "GRAUNT_HMD_PASSWORD": module.HMD_LOGIN["Password"],
            "GRAUNT_LOG_LEVEL": "error",
            "GRAUNT_NOW": LAST_DAY,
        }


class Bench:
    def __init__(self, graunt: Path, publishers: Publishers, scratch: Path) -> None:
        self.graunt, self.publishers, self.scratch = graunt.resolve(), publishers, scratch

    def start(self, name: str, *arguments: str) -> "subprocess.Popen[bytes]":
        (self.scratch / name).mkdir(exist_ok=True)
        return subprocess.Popen(
            [self.graunt, *arguments],
            cwd=self.scratch / name,
            env=self.publishers.environment,
            stdout=subprocess.DEVNULL,
        )

    def cycle(self, name: str, settings: str = "") -> Cost:
        if settings:
            (self.scratch / name).mkdir(exist_ok=True)
            (self.scratch / name / "graunt.toml").write_text(settings)
        started, used = time.perf_counter(), children_seconds()
        process = self.start(name, "run")
        # Sampled, since the kernel's own peak would include this script's memory from before exec.
        peak = 0.0
        while process.poll() is None:
            peak = max(peak, memory(process.pid, "VmHWM"))
            time.sleep(0.005)
        if process.returncode != 0:
            sys.exit(f"graunt run ended with {process.returncode}")
        return Cost(time.perf_counter() - started, children_seconds() - used, peak)

    def results(self, name: str) -> list[Any]:
        return self.database(name).execute(RESULTS).fetchall()

    def database(self, name: str) -> sqlite3.Connection:
        path = self.scratch / name / "graunt-data/graunt.db"
        return sqlite3.connect(f"file:{path}?mode=ro", uri=True)

    def views(self, name: str, area: str) -> list[tuple[float, int, str]]:
        """The milliseconds that each view takes to give every row of one area, the slowest first."""
        database, timings = self.database(name), []
        with_area = """SELECT v.name FROM sqlite_schema v JOIN pragma_table_info(v.name) c
                       WHERE v.type = 'view' AND c.name = 'area'"""
        for (view,) in database.execute(with_area).fetchall():
            started = time.process_time()
            # Copied within SQLite, so that Python's own cost for each row is no part of it.
            database.execute(
                f"CREATE TEMP TABLE copy AS SELECT * FROM {view} WHERE area = '{area}'"
            )
            milliseconds = 1000 * (time.process_time() - started)
            (rows,) = database.execute("SELECT count(*) FROM copy").fetchone()
            database.execute("DROP TABLE copy")
            timings.append((milliseconds, rows, view))
        return sorted(timings, reverse=True)

    def synthetic(self, name: str, areas: int) -> Cost:
        """A first cycle on one source of ten years of weekly deaths in this many areas."""
        rng = random.Random(1)
        sundays = [date(2010, 1, 10) + timedelta(weeks=week) for week in range(520)]
        rows = ["area,date,deaths"]
        for area in range(areas):
            for day in sundays:
                level = 1000 + 120 * math.cos(day.toordinal() / 365.25 * math.tau)
                rows.append(f"Place {area},{day},{round(rng.gauss(level, 40))}")
        (self.scratch / name / "pipelines").mkdir(parents=True)
        (self.scratch / name / "deaths.csv").write_text("\n".join(rows) + "\n")
        (self.scratch / name / "pipelines/own.toml").write_text('path = "../deaths.csv"\n')
        (self.scratch / name / "graunt.toml").write_text('sources = ["own"]\n')
        return self.cycle(name)

    def daemon(self, name: str, cycles: int) -> list[float]:
        """Resident megabytes after each tenth of these cycles: a first, then visits to ONS."""
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = f"127.0.0.1:{probe.getsockname()[1]}"
        (self.scratch / name / "pipelines").mkdir(parents=True)
        every_second = 'schedule = "* * * * * *"\nrate_limits = []\n'
        (self.scratch / name / "pipelines/ons.toml").write_text(every_second)
        process = self.start(name, "serve", "--listen", address)
        samples: list[float] = []
        deadline = time.monotonic() + 3 * cycles + 300
        try:
            while len(samples) < 10:
                time.sleep(1)
                if time.monotonic() > deadline or process.poll() is not None:
                    sys.exit("the daemon did not finish its cycles")
                if cycles_done(address) >= (len(samples) + 1) * cycles / 10:
                    samples.append(memory(process.pid, "VmRSS"))
        finally:
            process.terminate()
            process.wait()
        return samples


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def memory(pid: int, field: str) -> float:
    """In megabytes; 0 for a process that has just ended."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) / 1000 for line in lines if line.startswith(field))


def cycles_done(address: str) -> float:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"http://{address}/metrics", timeout=10) as page:
            lines = page.read().decode().splitlines()
    except OSError:
        return 0
    return sum(float(line.split()[1]) for line in lines if line.startswith("graunt_cycles_total"))


def beside_previous(bench: Bench, previous: Path) -> None:
    """Both releases on the sources that both have, and on one day."""
    publishers = bench.publishers
    publishers.options.as_of = publishers.environment["GRAUNT_NOW"] = COMPARED_ON
    theirs = Bench(previous, publishers, bench.scratch)
    for name, release in (("previous", theirs), ("this", bench)):
        print(f"First cycle, {name}: {release.cycle(name, f'sources = {PREVIOUS_SOURCES}')}")
        size = (bench.scratch / name / "graunt-data/graunt.db").stat().st_size
        print(f"Its database: {size / 1e6:.0f} MB")
        # The second visit to some sources still loads history.
        release.cycle(name)
        print(f"Nothing new, {name}: {release.cycle(name)}")
    publishers.options.as_of = "9999"
    publishers.environment["GRAUNT_NOW"] = LAST_DAY


def at_real_size(bench: Bench, data: Path) -> None:
    bench.publishers.replaced["demo_r_mwk_05"] = age_table(data)
    first = bench.cycle("all")
    print(f"First cycle, every source: {first}")
    # The second visit to some sources still loads history.
    bench.cycle("all")
    for work, cost in (
        ("Nothing new", bench.cycle("all")),
        ("First cycle, Belgium alone", bench.cycle("one", 'areas = ["BE"]\n')),
    ):
        print(f"{work}: {cost}; {100 * cost.processor / first.processor:.1f}% of the processor")
    for milliseconds, rows, view in bench.views("all", "BE")[:8]:
        print(f"The view {view}, for Belgium: {rows} rows in {milliseconds:.0f} ms")
    bench.publishers.replaced.clear()


def new_week(bench: Bench) -> None:
    bench.publishers.ons.as_of = ONS_BEFORE
    bench.cycle("grown")
    bench.cycle("grown")
    bench.publishers.ons.as_of = ONS_AFTER
    week, fresh = bench.cycle("grown"), bench.cycle("fresh")
    bench.publishers.ons.as_of = "9999"
    print(
        f"One new ONS week: {week}; {100 * week.processor / fresh.processor:.1f}% of a fresh start"
    )
    if bench.results("grown") != bench.results("fresh"):
        sys.exit("the two have different results")


def main() -> None:
    parts = ["size", "week", "series", "daemon"]
    options = parser(__doc__)
    options.add_argument("--previous", type=Path, help="the last release, built in the same way")
    options.add_argument("--parts", nargs="*", choices=parts, default=parts)
    options.add_argument("--cycles", type=int, default=1000, help="for the daemon, one a second")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.graunt, Publishers(arguments.data), Path(scratch))
        if arguments.previous:
            beside_previous(bench, arguments.previous)
        if "size" in arguments.parts:
            at_real_size(bench, arguments.data)
        if "week" in arguments.parts:
            new_week(bench)
        if "series" in arguments.parts:
            print(f"20 series: {bench.synthetic('few', 20)}")
            print(f"200 series: {bench.synthetic('many', 200)}")
        if "daemon" in arguments.parts:
            samples = bench.daemon("daemon", arguments.cycles)
            print("The daemon at rest:", *(f"{sample:.1f}" for sample in samples), "MB")


if __name__ == "__main__":
    main()
