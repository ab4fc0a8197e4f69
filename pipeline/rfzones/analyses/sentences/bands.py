"""The warning that a receiver of some bands says nothing of the others that a station tracks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rfzones import catalog
from rfzones.criteria.rnss import RnssProtection
from rfzones.engine.sites import Emitter, Receiver
from rfzones.errors import listed
from rfzones.inputs.study.loading import Study
from rfzones.radio.waveforms import as_sent

if TYPE_CHECKING:
    from rfzones.engine.timeline.sensors import Sensor

RNSS_BANDS_MHZ = ((1164, 1215), (1215, 1300), (1559, 1610))  # M.2030-0, recommends 1
E6_AND_B3_MHZ = (1258.29, 1299.21)
HIGH_PRECISION = "station/high-precision"


def other_band_warnings(study: Study, in_orbit: Sequence[Sensor] = ()) -> list[str]:
    by_type = {each.type: each for each in study.all_receivers}
    partial = {type_ids: entries for type_ids, each in by_type.items() if (entries := _chosen_bands(each))}
    if not partial:
        return []
    ids_by_span = defaultdict(list)
    sources: list[Emitter | Sensor] = [*study.all_emitters, *in_orbit]
    for emitter in sources:
        for span_mhz in _spans_mhz(emitter, study):
            ids_by_span[span_mhz].append(emitter.id)
    found = []
    for type_ids, entries in partial.items():
        for low_mhz, high_mhz in _left_out_mhz(entries):
            inside = (ids for (first, last), ids in ids_by_span.items() if first < high_mhz and last > low_mhz)
            if ids := list(dict.fromkeys(each for ids in inside for each in ids)):
                who = f"The list [{type_ids}]" if ", " in type_ids else f"{type_ids} judges one band, and"
                found.append(
                    f"{who} says nothing of {low_mhz:.0f}–{high_mhz:.0f} MHz, where RNSS receivers track too and "
                    f"{listed(ids)} transmit{'s' * (len(ids) == 1)}. To protect every band, use type: "
                    f"{_station_of(entries[0])}, or list a type for each."
                )
    return found


def _chosen_bands(receiver: Receiver) -> list[catalog.Entry]:
    """The RNSS types of a receiver, unless it has a whole station's, which are all that it tracks."""
    bands = [each for each in receiver.bands if isinstance(each.protection, RnssProtection)]
    if not bands or any("types" in catalog.lookup(each).figures for each in receiver.type.split(", ")):
        return []
    return [catalog.lookup(each.type) for each in bands]


def _left_out_mhz(entries: Sequence[catalog.Entry]) -> list[tuple[float, float]]:
    judged_mhz = {tuple(each.values["band_mhz"]) for each in entries}
    left_out: list[tuple[float, float]] = [each for each in RNSS_BANDS_MHZ if each not in judged_mhz]
    tuned_mhz = [each.values["frequency_mhz"] for each in entries]
    has_e6 = any(E6_AND_B3_MHZ[0] <= each <= E6_AND_B3_MHZ[1] for each in tuned_mhz)
    is_precise = HIGH_PRECISION in map(_station_of, entries)
    return left_out + [E6_AND_B3_MHZ] * (RNSS_BANDS_MHZ[1] in judged_mhz and is_precise and not has_e6)


def _spans_mhz(emitter: Emitter | Sensor, study: Study) -> Iterable[tuple[float, float]]:
    channels_mhz = None
    if isinstance(emitter, Emitter) and emitter.source.is_request:
        channels_mhz = emitter.channels_mhz or study.settings.channels_mhz
    has_harmonics = any(each.harmonics_dbc for each in emitter.waveform)
    for frequency_mhz in channels_mhz or (emitter.frequency_mhz,):
        for signal in as_sent(emitter.waveform, frequency_mhz) if has_harmonics else emitter.waveform:
            carrier_mhz = signal.carrier_mhz(frequency_mhz)
            yield carrier_mhz - signal.bandwidth_mhz / 2, carrier_mhz + signal.bandwidth_mhz / 2


def _station_of(entry: catalog.Entry) -> str:
    if entry.values.get("aircraft"):
        return "station/aircraft"
    return "station/sbas-reference" if "sbas" in entry.id else HIGH_PRECISION
