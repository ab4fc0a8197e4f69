"""All channels and requests are computed as one stack. Each entry must be what a `sites` study finds by itself."""

import pytest

import rfzones


@pytest.mark.parametrize(
    ("type_id", "tuned_mhz", "pulses"),
    [
        ("m2030/l2-air-fdma", 1246, {"pulse_width_us": 2, "prf_hz": 700}),
        ("m1903/high-precision", 1575.42, {}),
        ("rs1884/navaid-omni", 403, {}),
    ],
)
def test_requests_of_several_kinds_and_frequencies(open_space, receiver, away, type_id, tuned_mhz, pulses):
    receiver |= {"type": type_id}
    common = pulses | {"frequency_mhz": tuned_mhz, "bandwidth_mhz": 1, "eirp_dbw": -10, "height_agl_m": 10}
    kinds = [
        {"system": "A"},
        {"signals": [{}, {"offset_mhz": -25, "eirp_dbw": -4}]},
        {"signals": [{}, {"frequency_mhz": tuned_mhz + 1, "eirp_dbw": -30}, {"offset_mhz": 300}]},
        {"system": "A"},
    ]
    requests = {f"Q{n}": common | each | away(receiver, 2 + 3 * n) | {"id": f"Q{n}"} for n, each in enumerate(kinds)}
    existing = common | away(receiver, 60) | {"id": "E", "system": "A", "eirp_dbw": -45}
    sites = {"receivers": [receiver], "emitters": [existing]}
    study = open_space("assignment", requests=list(requests.values()), channels_mhz=[tuned_mhz, tuned_mhz + 25])
    rows = list(rfzones.run(study | sites).tables["channels"].itertuples())

    def margin_db(row, **changes):
        emitter = requests[row.request] | {"frequency_mhz": row.frequency_mhz} | changes
        result = rfzones.run(open_space("sites", receivers=[receiver], emitters=[existing, emitter]))
        return result.summary["receivers"][0]["margin_db"]

    assert len(rows) == 8
    assert [row.margin_db for row in rows] == pytest.approx([margin_db(row) for row in rows], abs=0.011)
    for row in rows[1::2]:
        assert margin_db(row, signals=shifted(requests[row.request], row.max_eirp_dbw), eirp_dbw=row.max_eirp_dbw) >= 0


def shifted(request, eirp_dbw):
    """Its signals, with the first at this power and the others as far from it as before."""
    rise_db = eirp_dbw - request["eirp_dbw"]
    signals = request.get("signals", [{}])
    return [each | {"eirp_dbw": each.get("eirp_dbw", request["eirp_dbw"]) + rise_db} for each in signals]
