"""Whether a pass would stand for emitters that only just meet SM.329, whose floor can be far above the default one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rfzones.analyses.deciding.what_if import Changes, WhatIf
from rfzones.arrays import Floats
from rfzones.engine.links.aggregate import Aggregate
from rfzones.engine.sites import Emitter
from rfzones.inputs.sites.spectra import SM329
from rfzones.radio.masks import SM329_DB_AT_1_W, SM329_WIDER_REFERENCE_FROM_MHZ
from rfzones.radio.spectra import SPURIOUS_DB_IN_1_MHZ

BELOW_1_GHZ_DB = 10.0
MOST_CHECKED = 10  # receivers


def _shortfall_db(emitter: Emitter) -> float:
    """By how much SM.329's floor lies above the default one, from 1 GHz up. An emitter with its own mask has none."""
    signal = emitter.waveform[0]
    if signal.mask is not None:
        return -np.inf
    power_dbw = emitter.eirp_dbw - emitter.antenna.peak_gain_dbi + min(each.relative_db for each in emitter.waveform)
    shortfall_db = SPURIOUS_DB_IN_1_MHZ - SM329_DB_AT_1_W - power_dbw
    return max(shortfall_db, 0.0) if signal.pulse_width_s else shortfall_db


def _narrower_reference_db(case: Aggregate | WhatIf) -> float:
    lowest_mhz = min(each.protection.tuned_mhz for each in case.receiver.bands)
    return BELOW_1_GHZ_DB * (lowest_mhz < SM329_WIDER_REFERENCE_FROM_MHZ)


def just_meeting(case: WhatIf) -> Changes:
    """SM.329's mask, for each emitter whose floor it would raise."""
    raised = (
        index for index, each in enumerate(case.emitters) if _shortfall_db(each) + _narrower_reference_db(case) > 0
    )
    return {index: {"emission_mask": SM329} for index in raised}


def at_risk(passing: Sequence[Aggregate], emitters: Sequence[Emitter]) -> list[Aggregate]:
    """The receivers that fail if every emitter rises by as much as its floor does, the worst first.

    That is the most it can rise by. They come with those higher loads.
    """
    shortfalls_db = np.array([_shortfall_db(each) for each in emitters] if passing else [])
    raised = (_raised(each, shortfalls_db + _narrower_reference_db(each)) for each in passing)
    failing = [each for each in raised if each and not each.judgement.passes]
    return sorted(failing, key=lambda each: float(each.judgement.least_db))


def _raised(aggregate: Aggregate, rise_db: Floats) -> Aggregate | None:
    if not (rise_db > 0).any():
        return None
    most_db = np.max([each.coupling.rejection_db for each in aggregate.bands], axis=0)
    links = replace(aggregate.links, power_dbw=aggregate.links.power_dbw + np.clip(rise_db, 0, most_db))
    return replace(aggregate, links=links, loads=aggregate.coupling.load(links.power_w))
