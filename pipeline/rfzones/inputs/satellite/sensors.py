"""A study's radars in orbit, checked. Their pulses and patterns are read as any emitter's."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from rfzones import catalog
from rfzones.engine.sites import Emitter
from rfzones.engine.timeline.sensors import Sensor
from rfzones.errors import InputError
from rfzones.geo.geodesy import WGS84
from rfzones.geo.orbits import Orbits, SunSynchronous
from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.satellite.orbits import described, read_each, sun_synchronous_values
from rfzones.inputs.satellite.systems import check_plan
from rfzones.inputs.sites.emitters import build_emitter
from rfzones.inputs.sites.site_types import Values
from rfzones.inputs.study.loading import Study
from rfzones.inputs.study.satellite_keys import PULSE_KEYS, BeamSettings, SystemSettings
from rfzones.inputs.tables import SiteRow
from rfzones.radio.patterns import Isotropic, Pattern, pattern_name
from rfzones.radio.patterns.tabulated import OffAxisGain
from rfzones.radio.side_looking import SideLookingBeam

FAMILY = "sar"
DEFAULT_PATTERN = "m1851-uniform"
_EMITTER_KEYS = (*PULSE_KEYS, "frequency_mhz", "bandwidth_mhz", "eirp_dbw")
_BEAM_KEYS = ("beamwidth_deg", "elevation_beamwidth_deg", "diameter_m")
_ORBIT_FIGURES = ("altitude_km", "inclination_deg", "node_local_time")
_DISPLACES = {
    "power_dbw": ("eirp_dbw",),
    "diameter_m": _BEAM_KEYS,
    "beams": ("antenna", *_BEAM_KEYS),
    "altitude_km": ("inclination_deg",),
    "descending_node_local_time": ("node_local_time",),
    **dict.fromkeys(("walker", "geostationary_lon_deg", "tle"), _ORBIT_FIGURES),
}


def read_sensors(study: Study) -> list[Sensor]:
    """Their files are added to the study's."""
    sensors = read_each(study, partial(_sensor, study))
    study.files += study.builder.files
    return sensors


def _entry(type_id: str | None) -> catalog.Entry | None:
    entry = None if type_id is None else catalog.lookup(type_id)
    if entry and entry.family != FAMILY:
        raise InputError(f'type "{entry.id}" is not a radar in orbit. Give one that `rfzones catalog {FAMILY}` lists.')
    return entry


def _sensor(study: Study, settings: SystemSettings, tracked: Orbits | None) -> Sensor:
    if settings.beams and (others := list(settings.given("antenna", *_BEAM_KEYS))):
        raise InputError(f"it has both beams and {others[0]}. Give only one.")
    entry, orbit = _entry(settings.type), sun_synchronous_values(settings)
    given = settings.given(*_EMITTER_KEYS, "look_angle_deg", "look_side") | orbit
    given |= dict.fromkeys(settings.given("beams", "walker", "geostationary_lon_deg", "tle"), "as given")
    if entry and "bandwidth_mhz" in given:  # a type's bandwidth is its sweep
        given.setdefault("chirp_mhz", given["bandwidth_mhz"])
    values = study.builder.merge(entry, given, _DISPLACES)
    emitter, orbits = _emitter(study, settings, values), tracked or described(study, settings, values)
    pattern = _round_beam(settings.beams) if settings.beams else emitter.antenna.pattern
    if isinstance(pattern, Isotropic) and (stray := list(settings.given("look_angle_deg", "look_side"))):
        raise InputError(
            f"{stray[0]} is given, but no beam. Add beamwidth_deg and elevation_beamwidth_deg, or antenna."
        )
    looks_deg = np.atleast_1d(values.get("look_angle_deg", 0.0))
    limb_deg = math.degrees(math.asin(min(WGS84.a / orbits.least_radius_m, 1)))
    if looks_deg.min() > limb_deg:
        raise InputError(
            f"look_angle_deg is {looks_deg.min():g}, which misses the earth: its edge is {limb_deg:.1f}° from the "
            "nadir. Give the angle at the satellite, not the angle of incidence."
        )
    own_node = any(key.endswith("node_local_time") for key in orbit)
    known_node = own_node or bool(entry and entry.figures["node_local_time"].mark != "assumed")
    return Sensor(
        settings.id,
        orbits,
        emitter.frequency_mhz,
        emitter.eirp_dbw,
        tuple(replace(each, in_orbit=True) for each in emitter.waveform),
        SideLookingBeam(pattern, (float(looks_deg.min()), float(looks_deg.max())), values.get("look_side", "right")),
        (settings.on_percent or 100) / 100,
        settings.polarization_loss_db,
        keeps_plane=isinstance(orbits, SunSynchronous) and known_node,
        own_pattern=settings.antenna is not None and pattern_name(settings.antenna) is None,
    )


def _emitter(study: Study, settings: SystemSettings, values: Values) -> Emitter:
    """The radar as if it stood on the ground, facing north."""
    fields = {key: values[key] for key in _EMITTER_KEYS if key in values}
    if not fields.keys().isdisjoint(_BEAM_KEYS):
        fields.setdefault("antenna", DEFAULT_PATTERN)
    placed = EmitterFields(id=settings.id, height_agl_m=0, azimuth_deg=0, **fields)
    emitter = build_emitter(study.builder, SiteRow(placed, settings.id, study.document.path.parent), math.nan, None)
    for signal in emitter.waveform:
        if signal.pulse_width_s is None:
            raise InputError("one of its signals has no pulse_width_us. Add it: a radar's signals are all pulsed.")
        carrier_mhz, half_mhz = signal.carrier_mhz(emitter.frequency_mhz), signal.bandwidth_mhz / 2
        if settings.band_mhz:
            check_plan([(carrier_mhz - half_mhz, carrier_mhz + half_mhz)], settings.band_mhz, "the pulse")
    return emitter


def _round_beam(beams: BeamSettings) -> Pattern:
    """A downlink's beam: −12 (θ/θ0)² dB, down to its side lobes."""
    if beams.count > 1 or beams.lat is not None:
        raise InputError(
            "a pulsed system has one beam, which moves with it. Remove count, lat and lon from beams, and point it "
            "with look_angle_deg and look_side."
        )
    widths = np.linspace(0, math.sqrt(beams.side_lobe_db / 12), 200)
    points = tuple(zip((widths * beams.beamwidth_deg).tolist(), (-12 * widths**2).tolist(), strict=True))
    return OffAxisGain(points, name=f"−12 (θ/{beams.beamwidth_deg:g}°)² dB", source="a round beam [assumed]")
