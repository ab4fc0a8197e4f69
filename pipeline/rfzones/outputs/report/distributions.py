"""A distribution's long table as a short one: a row for each curve, and a column for each power of ten."""

from typing import NamedTuple

import pandas as pd

DISTRIBUTIONS = ("distribution", "degradation_distribution", "interference_distribution", "noise_distribution")
PERCENTS = (50, 10, 1, 0.1, 0.01, 0.001)
SHARE_OF = {"exceeded_percent": "the trials", "time_percent": "the time"}
NAMING_COLUMNS = ("receiver", "route", "system", "fading")
QUANTITIES = ("margin_db", "degradation_db", "noise_pw", "interference_pw", "interference_dbw")  # the first ranks
MOST_CURVES = 12


class Digest(NamedTuple):
    rows: pd.DataFrame  # indexed by the naming columns and the quantity, with a column for each percentage
    note: str


def digest(table: pd.DataFrame, source: str) -> Digest:
    """The worst curves come first. The last column is the rarest percentage that every curve reaches."""
    percent = next(name for name in SHARE_OF if name in table)
    names = [name for name in NAMING_COLUMNS if name in table]
    quantities = [name for name in QUANTITIES if name in table and table[name].notna().any()] or [table.columns[-1]]
    curves = [each.drop_duplicates(percent).set_index(percent) for _, each in table.groupby(names, sort=False)]
    rarest = max(each.index.min() for each in curves)
    percents = [*(each for each in PERCENTS if each > rarest), rarest]

    def harm(curve: pd.DataFrame) -> list[float]:
        levels = curve[quantities[0]].reindex(percents[::-1]) * (-1 if quantities[0] == "margin_db" else 1)
        return levels.fillna(float("-inf")).tolist()

    rows = {
        (*curve[names].iloc[0], quantity): curve[quantity].reindex(percents)
        for curve in sorted(curves, key=harm, reverse=True)[:MOST_CURVES]
        for quantity in quantities
    }
    note = f"Each column gives what is exceeded in that share of {SHARE_OF[percent]}"
    note += ", and the margin that is then left" * ("margin_db" in quantities)
    note += f". These are the worst {MOST_CURVES} of {len(curves):,} curves" * (len(curves) > MOST_CURVES)
    return Digest(pd.DataFrame(rows).T.rename_axis([*names, "quantity"]), f"{note}; {source} has every row.")
