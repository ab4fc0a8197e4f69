"""The masks of satellite downlinks and the filters of relay routes, for the result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rfzones.analyses.spectra_in_use import Carrier, curve_entry, filter_curve, spectra_chart
from rfzones.engine.sites import Receiver
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.hops import Route
from rfzones.outputs.result import Chart
from rfzones.radio.spectra import Emission


def _mask_name(system: SatelliteSystem) -> str:
    is_typical = system.emission.table == Emission.typical(system.emission.bandwidth_mhz).table
    return "mask/typical" if is_typical else "sinc² of its symbol rate"


def downlink_spectra(systems: Sequence[SatelliteSystem], routes: Sequence[Route]) -> list[dict[str, Any]]:
    used = [(("mask", _mask_name(each), ""), each.id) for each in systems]
    used += dict.fromkeys((filter_curve(hop.selectivity, {}), each.id) for each in routes for hop in each.hops)
    return [curve_entry(curve, [name for each, name in used if each == curve]) for curve in dict(used)]


def downlink_chart(system: SatelliteSystem, routes: Sequence[Route], receivers: Sequence[Receiver]) -> Chart:
    """For the first victim, and the carrier that is nearest to one of its filters."""
    carriers_mhz = np.concatenate(system.carriers_mhz)
    if routes:
        victim, filters = routes[0].id, [hop.selectivity for hop in routes[0].hops]
    else:
        victim, filters = receivers[0].id, [*filter(None, [receivers[0].protection.front_end(float(carriers_mhz[0]))])]
    front_end = min(filters, key=lambda each: np.abs(carriers_mhz - each.centre_mhz).min())
    carrier = Carrier(float(carriers_mhz[np.abs(carriers_mhz - front_end.centre_mhz).argmin()]), 0.0, system.emission)
    labels = f"A carrier of {system.id}: {_mask_name(system)}", f"{victim}: {filter_curve(front_end, {})[1]}"
    return spectra_chart([carrier], [front_end], *labels)
