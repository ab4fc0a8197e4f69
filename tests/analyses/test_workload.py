"""Estimates follow the amount of work. `benchmarks/estimate.py` compares them with real runs."""

import re

import pytest

from rfzones.analyses import prepare
from rfzones.analyses.exclusion import Exclusion
from rfzones.errors import RfzonesError
from rfzones.inputs.study.kinds import ANALYSES


@pytest.fixture
def sized(open_space, receiver, radar, away):
    """A study of each analysis, with about `size` times as much work in it."""

    def study(analysis, size):
        emitters = [radar | away(receiver, 5, n) | {"id": f"E{n}"} for n in range(size)]
        moving, grid = {"type": receiver["type"], "height_agl_m": 2}, {"radius_km": 20, "resolution_m": 400 / size**0.5}
        sonde = receiver | {"type": "rs1884/gps-radiosonde", "frequency_mhz": 1680}
        downlink = {"id": "S", "frequency_mhz": 1680, "bandwidth_mhz": 3, "eirp_dbw": 0}
        keys = {
            "sites": {"receivers": [receiver | {"id": f"R{n}"} for n in range(size)], "emitters": emitters[:1]},
            "exclusion": {"receivers": [receiver], "candidate": radar, "grid": grid},
            "impact": {"receiver": moving, "emitters": emitters[:1], "grid": grid},
            "separation": {"receiver": moving, "candidate": radar, "separation": {"offsets_mhz": list(range(size))}},
            "assignment": {"receivers": [receiver], "requests": emitters, "channels_mhz": [1227.6, 1240]},
            "statistical": {
                "receivers": [receiver],
                "deployments": [radar | {"count": 1, "radius_km": 5}],
                "statistics": {"trials": 1000 * size},
            },
            "satellite": {
                "receivers": [sonde],
                "satellites": [downlink | {"walker": {"satellites": 1, "altitude_km": 830, "inclination_deg": 98}}],
                "simulation": {"duration_days": size, "step_s": 5},
            },
        }
        return open_space(analysis, **keys[analysis])

    return study


@pytest.mark.parametrize("analysis", ANALYSES)
def test_check_estimates_every_analysis_and_more_work_takes_longer(analysis, sized, saved, command):
    shown = command("check", saved(sized(analysis, 1))).out
    assert re.search(r"Time: about \d+ s on \d+ thread.*\n- Memory: about \d+ MB", shown) and "hour" not in shown
    small, middling, large = (prepare(sized(analysis, size)).own_work().processor_s for size in (1, 11, 101))
    assert large - small == pytest.approx(10 * (middling - small), rel=0.05) and small < middling


def test_a_run_of_over_an_hour_says_so_before_it_starts(sized, saved, command, monkeypatch):
    def stop(*_):
        raise RfzonesError("the work began")

    monkeypatch.setattr(Exclusion, "run", stop)
    assert "hour" not in command("run", saved(sized("exclusion", 1))).err
    grid = {"radius_km": 400, "resolution_m": 100, "exact": True}
    huge = saved(sized("exclusion", 1) | {"grid": grid, "propagation": {"profile_step_m": 30}})
    assert re.search(r"may take over an hour.*the work began", command("run", huge, "--workers", 1).err, re.S)
