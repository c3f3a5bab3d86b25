"""What a cycle and an idle daemon cost, with every source and default model.

Runs against the publishers' stand-in on loopback. Linux only.
"""

import argparse
import importlib.util
import math
import os
import random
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

from common import parser

RESULTS = """SELECT model, source, area, sex, age, week, observed, expected, lower95, upper95, z_score
             FROM excess ORDER BY 1, 2, 3, 4, 5, 6"""
ONS_BEFORE, ONS_AFTER = "2020-05-12", "2020-05-19"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


class Publishers:
    """The stand-in, with ONS alone set back to an earlier day, so that it can gain one week."""

    def __init__(self, data: Path) -> None:
        sys.dont_write_bytecode = True
        spec = importlib.util.spec_from_file_location("publishers", data / "tools/publishers.py")
        assert spec and spec.loader
        module: Any = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        module.print = lambda *_, **__: None
        module.Handler.options = argparse.Namespace(as_of="9999", current_layouts=False, faults={})
        self.ons = argparse.Namespace(as_of="9999", current_layouts=False)
        serve_ons = module.ons
        module.ons = lambda path, query, _: serve_ons(path, query, self.ons)
        server = ThreadingHTTPServer(("127.0.0.1", 0), module.Handler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        self.environment = {
            **os.environ,
            "GRAUNT_MIRROR": f"http://127.0.0.1:{server.server_port}",
            "GRAUNT_HMD_EMAIL": module.HMD_LOGIN["Email"],
            "GRAUNT_HMD_PASSWORD": module.HMD_LOGIN["Password"],
            "GRAUNT_LOG_LEVEL": "warn",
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

    def cycle(self, name: str) -> Cost:
        started = time.perf_counter()
        process = self.start(name, "run")
        # Sampled, since the kernel's own peak would include this script's memory from before exec.
        peak = 0.0
        while process.poll() is None:
            peak = max(peak, memory(process.pid, "VmHWM"))
            time.sleep(0.005)
        if process.returncode != 0:
            sys.exit(f"graunt run ended with {process.returncode}")
        return Cost(time.perf_counter() - started, peak)

    def results(self, name: str) -> list[Any]:
        path = self.scratch / name / "graunt-data/graunt.db"
        return sqlite3.connect(f"file:{path}?mode=ro", uri=True).execute(RESULTS).fetchall()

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


def report(work: str, figure: str, target: str, met: bool) -> None:
    print(f"{work:<22}{figure:<58}target {target}: {'met' if met else 'MISSED'}", flush=True)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--cycles", type=int, default=1000, help="for the daemon, one a second")
    arguments = options.parse_args()
    publishers = Publishers(arguments.data)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.graunt, publishers, Path(scratch))

        first = bench.cycle("all")
        figure = f"{first.seconds:.1f} s, {first.megabytes:.0f} MB"
        report("First cycle", figure, "60 s, 1 GB", first.seconds <= 60 and first.megabytes <= 1000)

        again = bench.cycle("all")
        share = 100 * again.seconds / first.seconds
        report("Nothing new", f"{again.seconds:.2f} s, {share:.1f}% of the first", "5%", share <= 5)

        publishers.ons.as_of = ONS_BEFORE
        bench.cycle("grown")
        publishers.ons.as_of = ONS_AFTER
        week = bench.cycle("grown")
        fresh = bench.cycle("fresh")
        same = bench.results("grown") == bench.results("fresh")
        share = 100 * week.seconds / fresh.seconds
        figure = f"{week.seconds:.2f} s, {share:.1f}% of a fresh start; same results: {same}"
        report("One new ONS week", figure, "10%", share <= 10 and same)

        few, many = bench.synthetic("few", 20), bench.synthetic("many", 200)
        ratio = many.seconds / few.seconds
        figure = f"{few.seconds:.1f} s for 20, {many.seconds:.1f} s for 200: {ratio:.1f} times"
        report("Ten times the series", figure, "12", ratio <= 12)

        if arguments.cycles:
            publishers.ons.as_of = "9999"
            samples = bench.daemon("daemon", arguments.cycles)
            figure = " ".join(f"{sample:.1f}" for sample in samples) + " MB "
            steady = samples[-1] <= 1.02 * samples[len(samples) // 2]
            report("Idle daemon", figure, "100 MB, steady", max(samples) <= 100 and steady)


if __name__ == "__main__":
    main()
