"""A synthetic Eurostat table by age of real size: each country's real totals, split at random."""

from pathlib import Path

import numpy as np

AGES = ["Y_LT5", *(f"Y{age}-{age + 4}" for age in range(5, 90, 5)), "Y_GE90"]


def age_table(data: Path) -> bytes:
    """As `demo_r_mwk_05` comes: TSV, with a row for each country, sex and age."""
    header, *lines = (data / "data/eurostat/demo_r_mwk_ts_2025-06.tsv").read_text().splitlines()
    shares = np.exp(np.minimum(np.arange(len(AGES)), 16) * 0.36)
    rng, rows = np.random.default_rng(1), ["freq,age,sex,unit,geo\\TIME_PERIOD"]
    rows[0] += header[header.index("\t") :]
    for line in lines:
        key, *cells = line.split("\t")
        _, sex, _, country = key.split(",")
        if sex != "T":
            continue
        counts = [cell.split()[0] for cell in cells]
        totals = [0 if count == ":" else int(count) for count in counts]
        parts = rng.multinomial(totals, np.tile(shares, 2) / (2 * shares.sum())).T
        female, male = parts[: len(AGES)], parts[len(AGES) :]
        for code, bands in (("F", female), ("M", male), ("T", female + male)):
            named = [
                ("TOTAL", bands.sum(axis=0)),
                ("UNK", 0 * bands[0]),
                *zip(AGES, bands, strict=True),
            ]
            for age, deaths in named:
                row = (
                    ": " if count == ":" else f"{it} "
                    for count, it in zip(counts, deaths, strict=True)
                )
                rows.append(f"W,{age},{code},NR,{country}\t" + "\t".join(row))
    return "\n".join(rows).encode() + b"\n"
