"""Fifty clients of the API while a cycle runs: their statuses and times, and the daemon's memory.

It copies a data directory that holds real sources, and starts the daemon on the copy. The cycle
loads and fits a made-up source of many areas, so nothing is fetched. Exits with 1 on any status but
200, or a 429 or 503 that says why.
"""

import argparse
import http.client
import json
import math
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

SPAN = "from=2020-W01&to=2020-W53"
TOTAL = "sex=all&age=all&model=adaptive"


@dataclass(frozen=True)
class Answer:
    status: str
    seconds: float
    lines: int


@dataclass(frozen=True)
class Daemon:
    process: subprocess.Popen[bytes]
    log: Path

    def logged(self, pattern: str) -> re.Match[str] | None:
        if self.process.poll() is not None:
            sys.exit(f"the daemon has ended:\n{self.log.read_text()}")
        return re.search(pattern, self.log.read_text())

    def wait_for(self, pattern: str) -> re.Match[str]:
        while not (found := self.logged(pattern)):
            time.sleep(0.1)
        return found

    def megabytes(self) -> str:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        sizes = {name: int(size) / 1024 for name, size in re.findall(r"(\w+):\s+(\d+) kB", status)}
        return f"{sizes['VmRSS']:.1f} MB resident, {sizes['RssAnon']:.1f} MB of it its own"


def ask(address: str, path: str) -> Answer:
    started, connection = time.perf_counter(), http.client.HTTPConnection(address, timeout=120)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        status, body = str(response.status), response.read()
        if response.status != 200:
            status += f" {json.loads(body)['error']}"
    except (OSError, http.client.HTTPException, ValueError, KeyError) as error:
        status, body = repr(error), b""
    finally:
        connection.close()
    return Answer(status, time.perf_counter() - started, body.count(b"\n"))


def keep_asking(
    address: str, paths: list[str], is_over: Callable[[], bool], pause: float = 0
) -> list[Answer]:
    answers: list[Answer] = []
    while not is_over():
        answers.append(ask(address, paths[len(answers) % len(paths)]))
        time.sleep(pause if answers[-1].status == "200" else 1)
    return answers


def report(name: str, answers: list[Answer]) -> None:
    times = sorted(1000 * it.seconds for it in answers if it.status == "200") or [math.nan]
    statuses = Counter(it.status for it in answers)
    print(f"{name}: median {statistics.median(times):.0f} ms, longest {times[-1]:.0f} ms")
    for status, count in sorted(statuses.items()):
        print(f"  {count:6} x {status}", flush=True)


def write_towns(directory: Path, towns: int, today: date) -> None:
    rng, lines = random.Random(1), ["area,week,deaths"]
    for town in range(towns):
        for back in range(2, 12 * 52):
            year, week, _ = (today - timedelta(weeks=back)).isocalendar()
            level = 500 + 60 * math.cos(math.tau * week / 52.18)
            lines.append(f"Town {town},{year}-W{week:02},{round(rng.gauss(level, 25))}")
    (directory / "towns.csv").write_text("\n".join(lines))
    (directory / "pipelines").mkdir()
    (directory / "pipelines/towns.toml").write_text('path = "../towns.csv"\nsynthetic = true\n')


def measure(daemon: Daemon, area: str, clients: int) -> list[Answer]:
    address = daemon.wait_for(r"listening on http://(\S+)")[1]
    routes = {
        "its total by week": f"views/headline_excess?area={area}&{TOTAL}&format=csv",
        "its total by week, in one year": f"views/headline_excess?area={area}&{TOTAL}&{SPAN}",
        "all its rows of excess": f"views/excess?area={area}&format=csv",
        "its toll of a year, by age": f"excess?area={area}&{SPAN}&by=age&format=csv",
    }
    paths = [f"/api/v1/{route}" for route in routes.values()]

    def is_over() -> bool:
        return daemon.logged("cycle finished") is not None

    with ThreadPoolExecutor(clients + 1) as pool:
        health = pool.submit(keep_asking, address, ["/healthz"], is_over, 0.1)
        turns = [paths[n % len(paths) :] + paths[: n % len(paths)] for n in range(clients)]
        crowd = [pool.submit(keep_asking, address, turn, is_over) for turn in turns]
    answers = [answer for client in crowd for answer in client.result()]
    print("The cycle:", daemon.wait_for("cycle finished (.*)")[1])
    report(f"{clients} clients during it, waiting included", answers)
    report("/healthz meanwhile", health.result())
    for name, path in zip(routes, paths, strict=True):
        alone = [ask(address, path) for _ in range(5)]
        report(f"{area} alone, {name} ({alone[0].lines} lines)", alone)
        answers += alone
    time.sleep(25)
    print("The daemon at rest afterwards:", daemon.megabytes())
    return answers + health.result()


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--graunt", type=Path, required=True, help="a release build")
    options.add_argument("--data-dir", type=Path, required=True, help="it is only read")
    options.add_argument("--now", type=date.fromisoformat, required=True, help="its last day")
    options.add_argument("--area", default="BE")
    options.add_argument("--clients", type=int, default=50)
    options.add_argument("--towns", type=int, default=40, help="how much the cycle has to fit")
    args = options.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        shutil.copytree(args.data_dir, directory / "graunt-data")
        write_towns(directory, args.towns, args.now)
        (directory / "graunt.toml").write_text('sources = ["towns"]\n')
        command = [args.graunt.resolve(), "serve", "--listen", "127.0.0.1:0"]
        command += ["--now", str(args.now), "--mirror", "http://127.0.0.1:0"]
        with (directory / "log").open("wb") as log:
            process = subprocess.Popen(command, cwd=directory, stderr=log)
        try:
            answers = measure(Daemon(process, directory / "log"), args.area, args.clients)
        finally:
            process.terminate()
            process.wait()
    sys.exit(any(it.status[:3] not in ("200", "429", "503") for it in answers))


if __name__ == "__main__":
    main()
