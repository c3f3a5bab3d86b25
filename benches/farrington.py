#!/usr/bin/env python3
"""Farrington's detector on Belgium, 2012-W01 to 2020-W26, beside R's surveillance.

Graunt is timed as a whole process. R is timed inside its one call, without starting up.
"""

import csv
import sys
import tempfile
from datetime import date
from pathlib import Path

from common import Timing, csv_rows, parser, print_ratio, run, time_command

AREA, FIRST, LAST = "BE", "2012-W01", "2020-W26"

PEER = """
suppressMessages(library(surveillance))
arguments <- commandArgs(trailingOnly = TRUE)
deaths <- read.csv(arguments[1])
mondays <- as.Date(arguments[2]) + 7 * (seq_len(nrow(deaths)) - 1)
series <- sts(deaths$deaths, epoch = mondays, frequency = 52)
control <- list(range = which(deaths$week >= arguments[3]), b = 5, w = 3, alpha = 0.025,
                noPeriods = 10, pastWeeksNotIncluded = 26, weightsThreshold = 2.58,
                pThresholdTrend = 1, thresholdMethod = "nbPlugin")
took <- system.time(fit <- farringtonFlexible(series, control))
cat(took[["elapsed"]], took[["user.self"]] + took[["sys.self"]], upperbound(fit))
"""


def main() -> None:
    options = parser(__doc__).parse_args()
    panel = options.data / "data/eurostat/weekly_panel_2000-2025.derived.csv"
    rows = [r for r in csv_rows(panel.read_text()) if r["area"] == AREA and r["week"] <= LAST]
    year, number = map(int, rows[0]["week"].split("-W"))
    first_monday = date.fromisocalendar(year, number, 1).isoformat()
    with tempfile.TemporaryDirectory() as directory:
        deaths, script = Path(directory, "deaths.csv"), Path(directory, "peer.R")
        script.write_text(PEER)
        with deaths.open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0].keys())
            writer.writeheader()
            writer.writerows(rows)
        fit = ["fit", "farrington", "--input", str(deaths), "--from", FIRST, "--to", LAST]
        graunt, output = time_command([options.graunt, *fit], repeats=5)
        printed = run(["Rscript", script, deaths, first_monday, FIRST])
    wall, processor, *thresholds = map(float, printed.split())

    ours = [float(row["upper95"]) for row in csv_rows(output)]
    close = sum(abs(a / b - 1) < 0.005 for a, b in zip(ours, thresholds, strict=True))
    work = f"farrington, {len(ours)} weeks; {close} thresholds agree within 0.5%"
    print_ratio(work, graunt, "surveillance", Timing(wall, processor), target=100)
    if close < 0.99 * len(ours):
        sys.exit("the two did not compute the same thing")


if __name__ == "__main__":
    main()
