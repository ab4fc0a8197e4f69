"""Every numeric field has a range, and at both of its ends a study runs soundly or is refused clearly."""

import copy
import math
import warnings
from itertools import cycle

import numpy as np
import pytest

import rfzones
from rfzones.inputs.fields import RequestFields, SignalFields
from rfzones.inputs.sites.families import FAMILIES, receiver_fields
from rfzones.inputs.study.keys import StudyFile

SATELLITE_KEYS = ("satellites", "simulation")
PLACE = {"lat": 47.45, "lon": 8.56, "height_agl_m": 10}
CARRIER = {"id": "E", **PLACE, "lat": 47.5, "frequency_mhz": 1227.6, "bandwidth_mhz": 1, "eirp_dbw": 10}
PULSES = CARRIER | {"pulse_width_us": 10, "prf_hz": 100, "pulses_per_burst": 2, "pulse_spacing_us": 20}
EMITTERS = (PULSES, CARRIER, PULSES | {"pulse_shape": "gaussian"}, PULSES | {"chirp_mhz": 5})
RECEIVERS = {
    "m2030/l2-sbas-ground-reference": 1227.6,
    "m1903/sbas-ground-reference": 1575.42,
    "rs1884/gps-radiosonde": 1680,
}
ANTENNA_FIELDS = ("gain_dbi", "beamwidth_deg", "elevation_beamwidth_deg", "diameter_m", "tilt_deg", "azimuth_deg")
ANTENNAS = (
    {"antenna": "f699"},
    {"antenna": "f1245", "gain_dbi": 35},
    {"antenna": "m1851-csc2", "gain_dbi": 30, "elevation_beamwidth_deg": 5, "rotation_rpm": 5},
    {"antenna": "m1851", "beamwidth_deg": 2, "elevation_beamwidth_deg": 5},
    {"antenna": "f1336-sector", "gain_dbi": 15, "beamwidth_deg": 65},
    {"antenna": "f1336-omni"},
)
TABLES = {  # a valid value for each list, in which one number is changed
    "emission_mask": [[1, 0], [5, 40]],
    "selectivity": [[10, 0], [30, 40]],
    "output_filter": [[10, 0], [30, 40]],
    "blanked_sectors_deg": [[10, 20]],
    "bounds": [8.5, 47.4, 8.6, 47.5],
}


def numeric_fields(model):
    """The keys that lead to each number in a model, and that number's schema. None stands for any item of a list."""
    schema = model.model_json_schema()

    def walk(node, keys):
        node = schema["$defs"][node["$ref"].rpartition("/")[2]] if "$ref" in node else node
        if node.get("type") in ("number", "integer") and "const" not in node:
            yield keys, node
        inner = [(each, keys) for each in node.get("anyOf", ())]
        inner += [(each, (*keys, name)) for name, each in node.get("properties", {}).items()]
        inner += [(each, (*keys, index)) for index, each in enumerate(node.get("prefixItems", ()))]
        inner += [
            (node[each], (*keys, None))
            for each in ("items", "additionalProperties")
            if isinstance(node.get(each), dict)
        ]
        for each in inner:
            yield from walk(*each)

    return [(keys, node) for keys, node in walk(schema, ()) if keys[0] not in SATELLITE_KEYS]


def ends(node):
    """The least and greatest values allowed, and where zero is one of them, the next."""
    least = node["minimum"] if "minimum" in node else math.nextafter(node["exclusiveMinimum"], math.inf)
    most = node["maximum"] if "maximum" in node else math.nextafter(node["exclusiveMaximum"], -math.inf)
    return (least, most, 1e-300) if least == 0 and node["type"] == "number" else (least, most)


def with_value(holder, keys, value):
    key, *rest = keys
    if isinstance(key, str):
        return (holder or {}) | {
            key: with_value((holder or {}).get(key, TABLES.get(key)), rest, value) if rest else value
        }
    items = copy.deepcopy(holder) or [None]
    index = key if key is not None else -1 if value > 0 else 0
    items[index] = with_value(items[index], rest, value) if rest else value
    return items


def assert_sound(study):
    """No traceback, no overflow on the way, and no pass that rests on a number that is none."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            result = rfzones.run({"terrain": "flat", "propagation": {"model": "free-space"}} | study, workers=1)
        except rfzones.InputError:
            return False
        except Exception as error:
            raise AssertionError(study) from error
    if (links := result.tables.get("links")) is not None:
        assert np.all(np.abs(links[["loss_db", "emitter_gain_dbi", "receiver_gain_dbi"]].to_numpy(float)) < 2000), study
        assert np.all(links[["emitter_gain_dbi", "receiver_gain_dbi"]].to_numpy(float) <= 95), study
        assert not np.any(links.rejection_db.isna()), study
    return True


def ids(fields):
    return [".".join(str(key) for key in keys if key is not None) for keys, _ in fields]


EMITTER_FIELDS, RECEIVER_FIELDS, STUDY_FIELDS = map(numeric_fields, (RequestFields, receiver_fields(), StudyFile))


def test_every_numeric_field_has_two_ends_and_none_comes_arbitrarily_near_zero():
    fields = EMITTER_FIELDS + RECEIVER_FIELDS + STUDY_FIELDS
    assert len(fields) > 90 and {name.partition("/")[0] for name in RECEIVERS} <= set(FAMILIES)
    unbounded = [
        keys
        for keys, node in fields
        if not ({"minimum", "exclusiveMinimum"} & set(node) and {"maximum", "exclusiveMaximum"} & set(node))
        or node.get("exclusiveMinimum") == 0
    ]
    assert unbounded == []


@pytest.mark.parametrize(("keys", "node"), EMITTER_FIELDS, ids=ids(EMITTER_FIELDS))
def test_an_emitters_field_at_its_ends(keys, node):
    has_beam = keys[0] in (*ANTENNA_FIELDS, "rotation_rpm", "blanked_sectors_deg")
    is_spectral = keys[0] in (*SignalFields.model_fields, "emission_mask")
    emitters = [PULSES | each for each in ANTENNAS] if has_beam else EMITTERS if is_spectral else [PULSES]
    for value in ends(node):
        for emitter, (kind, frequency_mhz) in zip(emitters, cycle(RECEIVERS.items())):
            changed = with_value(emitter | {"frequency_mhz": frequency_mhz}, keys, value)
            assert_sound(
                {"analysis": "sites", "receivers": [{"id": "R", "type": kind, **PLACE}], "emitters": [changed]}
            )


@pytest.mark.parametrize(("keys", "node"), RECEIVER_FIELDS, ids=ids(RECEIVER_FIELDS))
def test_a_receivers_field_at_its_ends(keys, node):
    for value in ends(node):
        for kind, frequency_mhz in RECEIVERS.items():
            receiver = with_value({"id": "R", "type": kind, **PLACE}, keys, value)
            emitters = [each | {"id": f"E{n}", "frequency_mhz": frequency_mhz} for n, each in enumerate(EMITTERS)]
            assert_sound({"analysis": "sites", "receivers": [receiver], "emitters": emitters})


@pytest.mark.parametrize(("keys", "node"), STUDY_FIELDS, ids=ids(STUDY_FIELDS))
def test_a_studys_key_at_its_ends(keys, node):
    kind, candidate = (
        next(iter(RECEIVERS)),
        {name: value for name, value in PULSES.items() if name not in ("lat", "lon")},
    )
    receivers = [{"id": "R", "type": kind, **PLACE}]
    queue = {"analysis": "assignment", "receivers": receivers, "requests": [PULSES], "channels_mhz": [1227.6]}
    coarse_m = 500_000 if keys[-1] == "radius_km" or keys[1:2] == ("bounds",) else 500
    studies = {
        "grid": {
            "analysis": "exclusion",
            "receivers": receivers,
            "candidate": candidate,
            "grid": {"resolution_m": coarse_m, "radius_km": 2 if keys[-1] != "resolution_m" else 1e-4},
        },
        "separation": {
            "analysis": "separation",
            "receiver": {"type": kind, "height_agl_m": 10},
            "candidate": candidate,
            "separation": {"offsets_mhz": [0], "lat": 47, "lon": 8},
        },
        "propagation": {
            "analysis": "sites",
            "receivers": receivers,
            "emitters": [PULSES],
            "propagation": {"delta_n": 45, "n0": 325},
        },
    }
    study = studies.get(keys[0], queue)
    assert assert_sound(study)
    for value in ends(node):
        assert_sound(with_value(study, keys, value))


@pytest.mark.parametrize(
    ("antenna", "words"),
    [
        ({"antenna": "f699", "diameter_m": 3700}, "diameter_m is 3700.0. It must be at most 600"),
        ({"antenna": "f699", "diameter_m": 370, "frequency_mhz": 38_000}, "101 dBi"),
        ({"antenna": "m1851", "beamwidth_deg": 1e-300, "gain_dbi": 30}, "beamwidth_deg is 1e-300"),
    ],
)
def test_an_antenna_that_cannot_be_built_is_refused(open_space, receiver, antenna, words):
    with pytest.raises(rfzones.InputError, match=words):
        rfzones.run(open_space("sites", receivers=[receiver], emitters=[CARRIER | antenna]))
