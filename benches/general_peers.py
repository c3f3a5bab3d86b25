"""Peers made of general tools, for the models whose R packages Debian does not have.

Each states its model from the papers, and leaves the solving to SciPy or to base R. Graunt has no
part in any result. They go to tests/fixtures/peers, and peers.py must have written its series there.
"""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
from common import csv_rows, run
from peaks import Doubles, intervals
from peers import FIRST_MONDAY, FIXTURES, HERE, SIZES, deaths, write
from scipy.optimize import nnls  # type: ignore[import-untyped, unused-ignore]

# Far above the solver's rounding, and far below any step of a string through whole numbers.
LEAST_STEP = 1e-6
WEATHER_DAYS = 4 * 364


def flattest_slopes(counts: Doubles, radii: Doubles) -> Doubles:
    """The slopes of least squared sum whose running sums stay within `radii` of the counts'.

    They are the taut string's. This is a problem of least distance under linear constraints, whose
    dual is one of non-negative least squares.
    """
    sums = np.tri(len(counts))[:-1]
    sums -= sums.mean(axis=1, keepdims=True)
    centre, scale = sums @ counts, np.linalg.norm(counts - counts.mean())
    floors = np.concatenate([centre - radii, -centre - radii]) / scale
    system = np.vstack([np.vstack([sums, -sums]).T, floors])
    target = np.eye(len(system))[-1]
    residual = system @ nnls(system, target, maxiter=100 * len(counts))[0] - target
    slopes: Doubles = counts.mean() - scale * residual[:-1] / residual[-1]
    assert np.all(np.abs(np.cumsum(slopes - counts)[:-1]) <= radii + LEAST_STEP)
    return slopes


def extremes(slopes: Doubles) -> int:
    steps = np.diff(slopes)
    return int(np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > LEAST_STEP]))))


def taut_string(counts: Doubles) -> Doubles:
    """Davies and Kovac (2001): the tube is halved wherever the residuals are not noise, and then
    everywhere for as long as that adds no extreme."""
    steps = np.diff(counts) / np.sqrt(2)
    noise = 1.4826 * np.median(np.abs(steps - np.median(steps)))
    starts, ends = intervals(len(counts)).T
    limits = noise * np.sqrt(2.3 * np.log(len(counts)) * (ends - starts))
    radii = np.full(len(counts) + 1, counts.sum())
    while True:
        slopes = flattest_slopes(counts, radii[1:-1])
        sums = np.concatenate([[0], np.cumsum(counts - slopes)])
        fails = np.abs(sums[ends] - sums[starts]) > limits
        if not fails.any():
            break
        nodes = np.arange(len(radii))[:, None]
        radii[((starts[fails] <= nodes) & (nodes <= ends[fails])).any(axis=1)] /= 2
    while extremes(tighter := flattest_slopes(counts, radii[1:-1] / 2)) == extremes(slopes):
        slopes, radii = tighter, radii / 2
    return slopes


def plateaus() -> Iterator[Sequence[object]]:
    weekly = csv_rows((FIXTURES / "weekly.csv").read_text())
    series = {area: [row for row in weekly if row["area"] == area] for area in SIZES}
    series["daily"] = csv_rows((FIXTURES / "daily.csv").read_text())
    for name, rows in series.items():
        slopes = taut_string(np.array([float(row["deaths"]) for row in rows]))
        for plateau in np.split(slopes, 1 + np.flatnonzero(np.abs(np.diff(slopes)) > LEAST_STEP)):
            yield name, len(plateau), f"{plateau.mean():.7f}"


def weather() -> Iterator[Sequence[object]]:
    """Days on which heat kills within two days, and cold over two weeks."""
    rng = np.random.default_rng(2003)
    spells = np.convolve(rng.normal(0, 2, WEATHER_DAYS + 29), 0.8 ** np.arange(30), "valid")
    degrees = np.round(11 - 8 * np.cos(2 * np.pi * np.arange(WEATHER_DAYS) / 365.25) + spells, 1)
    heat = np.convolve(0.004 * np.maximum(degrees - 17, 0) ** 2, [0.6, 0.4])
    cold = np.convolve(0.0008 * np.minimum(degrees - 17, 0) ** 2, np.arange(14, 0, -1) / 105)
    risk = np.exp(heat[:WEATHER_DAYS] + cold[:WEATHER_DAYS])
    counts = np.round(deaths(rng, 300, WEATHER_DAYS, 365.25) * risk)
    for day, (count, temperature) in enumerate(zip(counts, degrees, strict=True)):
        yield FIRST_MONDAY + timedelta(days=day), int(count), temperature


if __name__ == "__main__":
    write("taut_string.csv", "series,length,level", plateaus())
    write("weather.csv", "date,deaths,temperature", weather())
    run(["Rscript", HERE / "general_peers.R", FIXTURES])
