"""The warning that a receiver of one band says nothing of the others that a station tracks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rfzones import catalog
from rfzones.criteria.rnss import RnssProtection
from rfzones.engine.sites import Emitter
from rfzones.engine.timeline.sensors import Sensor
from rfzones.errors import listed
from rfzones.inputs.study.loading import Study
from rfzones.radio.waveforms import as_sent

RNSS_BANDS_MHZ = ((1164, 1215), (1215, 1300), (1559, 1610))  # M.2030-0, recommends 1
E6_AND_B3_MHZ = (1258.29, 1299.21)
HIGH_PRECISION = "station/high-precision"


def other_band_warnings(study: Study, in_orbit: Sequence[Sensor] = ()) -> list[str]:
    type_ids = dict.fromkeys(each.type for each in study.all_receivers if isinstance(each.protection, RnssProtection))
    if not type_ids:
        return []
    ids_by_span = defaultdict(list)
    sources: list[Emitter | Sensor] = [*study.all_emitters, *in_orbit]
    for emitter in sources:
        for span_mhz in _spans_mhz(emitter, study):
            ids_by_span[span_mhz].append(emitter.id)
    found = []
    for entry in map(catalog.lookup, type_ids):
        station, own_mhz = _station_of(entry), tuple(entry.values["band_mhz"])
        others_mhz = [each for each in RNSS_BANDS_MHZ if each != own_mhz]
        at_l2 = own_mhz == RNSS_BANDS_MHZ[1] and entry.values["frequency_mhz"] < E6_AND_B3_MHZ[0]
        for low_mhz, high_mhz in others_mhz + [E6_AND_B3_MHZ] * (station == HIGH_PRECISION and at_l2):
            inside = (ids for (first, last), ids in ids_by_span.items() if first < high_mhz and last > low_mhz)
            if ids := list(dict.fromkeys(each for ids in inside for each in ids)):
                found.append(
                    f"{entry.id} judges one band, and says nothing of {low_mhz:.0f}–{high_mhz:.0f} MHz, where RNSS "
                    f"receivers track too and {listed(ids)} transmit{'s' * (len(ids) == 1)}. To protect every band, "
                    f"use type: {station}, or a list of types."
                )
    return found


def _spans_mhz(emitter: Emitter | Sensor, study: Study) -> Iterable[tuple[float, float]]:
    channels_mhz = None
    if isinstance(emitter, Emitter) and emitter.source.is_request:
        channels_mhz = emitter.channels_mhz or study.settings.channels_mhz
    for frequency_mhz in channels_mhz or (emitter.frequency_mhz,):
        for signal in as_sent(emitter.waveform, frequency_mhz):
            carrier_mhz = signal.carrier_mhz(frequency_mhz)
            yield carrier_mhz - signal.bandwidth_mhz / 2, carrier_mhz + signal.bandwidth_mhz / 2


def _station_of(entry: catalog.Entry) -> str:
    if entry.values.get("aircraft"):
        return "station/aircraft"
    return "station/sbas-reference" if "sbas" in entry.id else HIGH_PRECISION
