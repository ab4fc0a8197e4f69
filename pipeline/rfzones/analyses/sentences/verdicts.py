"""What is said of any verdict, and the answer of a `sites` study."""

from typing import Any

from rfzones.analyses.sentences.counts import counted, signed_db
from rfzones.criteria.rnss import DEGRADATION
from rfzones.errors import listed


def unknown_limit(where: str) -> str:
    return (
        f"No limit covers some of the interference at {where}: pulses in 1559–1610 MHz need allowed_degradation_db, "
        "and continuous emitters in an M.2030 band need narrowband_dbw and wideband_dbw_mhz. The verdict is unknown. "
        "For a station, give the limit for that band alone, as in bands: {L1: {allowed_degradation_db: 0.2}}."
    )


def consequence(criterion: str | None) -> str:
    """M.2030 (recommends 2) does not call an exceedance harmful."""
    return ", which by M.2030 needs detailed analysis" if (criterion or "").endswith(DEGRADATION) else ""


def sites_answer(count: int, exceeding: list[str], unknown: list[str], worst: dict[str, Any] | None) -> str:
    if exceeding:
        answer = f"The limit is exceeded at {len(exceeding):,} of {counted(count, 'receiver')}: {listed(exceeding)}."
    elif unknown:
        answer = f"The verdict is unknown at {len(unknown):,} of {counted(count, 'receiver')}: {listed(unknown)}."
    else:
        answer = "The receiver passes." if count == 1 else f"All {count:,} receivers pass."
    if worst and worst["criterion"]:
        answer += f" The least margin is {signed_db(worst['margin_db'])}, at {worst['id']}, for {worst['criterion']}"
        answer += f"{consequence(worst['criterion']) if exceeding else ''}."
    return answer
