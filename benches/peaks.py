#!/usr/bin/env python3
"""The taut string on 16,436 days and more, and its smoothing on 1,578 days beside SciPy's HiGHS.

Graunt is timed as a whole process. The string's own time is that, less the same command on as
many equal counts, for which no string is drawn. HiGHS is timed on the solution alone.
"""

import sys
import tempfile
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import cycle, islice, pairwise
from pathlib import Path

import numpy as np
from common import (
    Timing,
    csv_rows,
    parser,
    peak_megabytes,
    print_ratio,
    run,
    time_call,
    time_command,
)
from numpy.typing import NDArray
from scipy import sparse  # type: ignore[import-untyped, unused-ignore]
from scipy.optimize import linprog  # type: ignore[import-untyped, unused-ignore]

STRING_DAYS, SMOOTHING_DAYS = 16_436, 1578
# The 401 years that Graunt's calendar allows.
FIRST_DAY, MOST_DAYS = date(1800, 1, 6), 146_450
FTNONPAR = Timing(0.11, 0.11)

Doubles = NDArray[np.float64]


def command(graunt: Path, file: Path, deaths: Sequence[float]) -> list[str | Path]:
    days = (f"{FIRST_DAY + timedelta(days=day)},{count:g}\n" for day, count in enumerate(deaths))
    file.write_text("date,deaths\n" + "".join(days))
    return [graunt, "fit", "peaks", "--input", file, "--set=covariates=false"]


def time_string(graunt: Path, directory: Path, deaths: Sequence[float]) -> Timing:
    real = [*command(graunt, directory / "real.csv", deaths), "--epidemics"]
    flat = [*command(graunt, directory / "flat.csv", [1500] * len(deaths)), "--epidemics"]
    (whole, _), (rest, _) = time_command(real, repeats=9), time_command(flat, repeats=9)
    own = Timing(whole.wall - rest.wall, whole.processor - rest.processor)
    print(
        f"{len(deaths)} days: the string takes {1000 * own.processor:.0f} ms of the command's "
        f"{1000 * whole.processor:.0f} ms of processor time; peak memory {peak_megabytes(real):.0f} MB"
    )
    return own


def directions(string: Doubles) -> Doubles:
    """1 where the smooth function may not fall, and -1 where it may not rise."""
    jumps = np.flatnonzero(np.abs(np.diff(string)) > 1e-5)
    signs = np.sign(np.diff(string)[jumps])
    result = np.full(len(string) - 1, signs[0])
    for (before, after), sign in zip(pairwise(jumps), signs[1:], strict=True):
        result[(before + 1 + after) // 2 :] = sign
    return result


def intervals(length: int) -> NDArray[np.int64]:
    widths = {int(1.1**power) for power in range(int(np.log(length) / np.log(1.1)) + 1)}
    spans = {(at, min(at + width, length)) for width in widths for at in range(0, length, width)}
    return np.array(sorted(spans))


def solve_with_highs(deaths: Doubles, string: Doubles, order: int) -> tuple[Timing, float]:
    """The least total variation. The unknowns are the function, the running sums of its residuals,
    and the rises and falls of its derivative. HiGHS gets the faster of its two methods."""
    length = len(deaths)
    steps = np.diff(deaths) / np.sqrt(2)
    noise = 1.4826 * np.median(np.abs(steps - np.median(steps)))
    starts, ends = intervals(length).T
    own = np.concatenate([[0], np.cumsum(deaths - string)])
    limits = noise * np.sqrt(2.3 * np.log(length) * (ends - starts))
    limits = np.maximum(limits, np.abs(own[ends] - own[starts]))

    values, sums = sparse.eye_array(length).tocsr(), sparse.eye_array(length + 1).tocsr()
    changes = values
    for _ in range(order + 1):
        changes = changes[1:] - changes[:-1]
    sizes, spans = sparse.eye_array(changes.shape[0]), sums[ends] - sums[starts]
    slopes = sparse.diags_array(directions(string)) @ (values[:-1] - values[1:])
    equal = [[values, sums[1:] - sums[:-1], None, None], [changes, None, -sizes, sizes]]
    below = [[slopes, None, None, None], [None, spans, None, None], [None, -spans, None, None]]
    matrix, split = sparse.block_array(equal + below).tocsr(), length + changes.shape[0]
    bounds = np.concatenate([deaths, np.zeros(changes.shape[0] + length - 1), limits, limits])
    free, paid = 2 * length + 1, 2 * changes.shape[0]

    def solve(method: str) -> float:
        result = linprog(
            [0] * free + [1] * paid,
            *(matrix[split:], bounds[split:], matrix[:split], bounds[:split]),
            bounds=[(None, None)] * free + [(0, None)] * paid,
            method=method,
        )
        return float(result.fun) if result.success else np.nan

    tries = [time_call(lambda: solve("highs-ds")), time_call(lambda: solve("highs-ipm"))]
    return min((it for it in tries if np.isfinite(it[1])), key=lambda it: it[0].processor)


def compare_smoothing(graunt: Path, directory: Path, deaths: Sequence[float]) -> None:
    plain = command(graunt, directory / "smooth.csv", deaths)
    string = np.array([float(row["fit"]) for row in csv_rows(run(plain))])
    for order in (1, 2):
        smooth = [*plain, f"--set=smooth={order}", "--diagnostics"]
        timing, output = time_command(smooth, repeats=3)
        ours = next(
            float(it["value"]) for it in csv_rows(output) if it["name"] == "total_variation"
        )
        peer, theirs = solve_with_highs(np.array(deaths), string, order)
        print_ratio(f"Smoothing {len(deaths)} days, derivative {order}", timing, "HiGHS", peer, 1)
        print(f"  total variation {ours:.4f} and {theirs:.4f}")
        if abs(ours / theirs - 1) > 1e-3:
            sys.exit("the two solutions differ")


def main() -> None:
    options = parser(__doc__).parse_args()
    file = options.data / "data/ons/daily/daily_deaths_1970-2018.csv"
    deaths = [float(row["Deaths"]) for row in csv_rows(file.read_text())][:STRING_DAYS]
    with tempfile.TemporaryDirectory() as name:
        short = time_string(options.graunt, Path(name), deaths)
        long = time_string(options.graunt, Path(name), list(islice(cycle(deaths), MOST_DAYS)))
        times = long.processor / short.processor
        print(f"{MOST_DAYS / STRING_DAYS:.1f} times the days take {times:.1f} times as long")
        print_ratio("The string, against ftnonpar's stated time", short, "ftnonpar", FTNONPAR, 5)
        compare_smoothing(options.graunt, Path(name), deaths[-SMOOTHING_DAYS:])


if __name__ == "__main__":
    main()
