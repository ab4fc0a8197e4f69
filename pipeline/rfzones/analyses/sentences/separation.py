"""What a `separation` study says, from its table of offsets."""

import pandas as pd

from rfzones.analyses.sentences.counts import counted
from rfzones.analyses.sentences.verdicts import unknown_limit
from rfzones.outputs.text import buffer_text

DEFAULT_PLACE = "The path is smooth and inland, at 45° N 0° E. Set separation.lat and lon for another."


def warnings(table: pd.DataFrame) -> list[str]:
    found = []
    if table.truncated.any():
        found.append(
            "At some offsets the separation is truncated: it is a lower bound. Raise separation.max_distance_km."
        )
    return [*found, unknown_limit("this receiver")] if table.distance_km.isna().any() else found


def answer(table: pd.DataFrame) -> str:
    known, sentences = table.dropna(subset="distance_km"), []
    if len(known):
        widest, last = known.loc[known.distance_km.idxmax()], known.iloc[-1]
        sentences = [
            f"At an offset of {row.offset_mhz:g} MHz the two must be "
            f"{buffer_text(row.distance_km, row.truncated)} apart."
            for row in ([widest] if widest.offset_mhz == last.offset_mhz else [widest, last])
        ]
    if len(known) < len(table):
        sentences.append(f"At {counted(len(table) - len(known), 'offset')} the distance is unknown.")
    return " ".join(sentences)
