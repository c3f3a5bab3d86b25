#!/usr/bin/env python3
"""The daily `dlnm` on five real series, beside the times recorded for R's dlnm with its results.

R's time is that of the model alone, so the target is judged on the same: Graunt's fit and its
attribution with intervals, as it logs them. They run on one thread, so the clock bounds their
processor time. The whole process, which mostly reads the table, is timed too.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from common import Timing, csv_rows, parser, print_ratio, time_command

REPEATS = 15


def model_seconds(command: list[str]) -> float:
    log = subprocess.run([*command, "--log-level", "debug"], capture_output=True, check=True).stderr
    return float(re.findall(rb"fitting and attributing took ([0-9.]+) s", log)[0])


def main() -> None:
    options = parser(__doc__).parse_args()
    reference = options.data / "reference/attribution"
    summary = csv_rows((reference / "output/daily_summary.csv").read_text())
    cases = {row["case"]: row for row in summary}
    os.environ["RAYON_NUM_THREADS"] = "1"
    for source in sorted((reference / "input").glob("*_????_????.csv")):
        case = cases.get(source.stem.rsplit("_", 2)[0])
        if case is None:
            continue
        with tempfile.TemporaryDirectory() as directory:
            table = Path(directory, "days.csv")
            table.write_text(source.read_text().replace("tmean", "temperature", 1))
            command = [str(options.graunt), "fit", "dlnm", "--input", str(table), "--totals"]
            whole, output = time_command(command, REPEATS)
            model = min(model_seconds(command) for _ in range(REPEATS))
        peer = Timing(float(case["fit_seconds"]), float(case["fit_seconds"]))
        work = f"dlnm, {case['case']}, {case['days']} days"
        print_ratio(f"{work}: the model", Timing(model, model), "dlnm", peer, target=10)
        print_ratio(f"{work}: the whole process", whole, "dlnm", peer)
        if abs(float(csv_rows(output)[0]["total_percent"]) - float(case["af_back"])) > 0.001:
            sys.exit("the two did not compute the same thing")


if __name__ == "__main__":
    main()
