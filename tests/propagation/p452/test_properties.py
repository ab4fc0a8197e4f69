"""P.452 where ITU's validation examples do not reach, against closed forms and against its plain analysis."""

import numpy as np
import pytest

from rfzones.engine.paths.atmosphere import gas_db_km
from rfzones.propagation import p452
from rfzones.propagation.p452.records import COASTAL, GEOMETRY, INLAND, SEA


def terms(path, mhz=1227.6, percent=1.0, **options):
    losses = p452.losses_db(path, mhz, gas_db_km(mhz, 1013, 15)[None], percent, True, detailed=True, **options)
    found = dict(zip(p452.TERMS, losses.ravel(), strict=True))
    return found | {"total_db": p452.total_db(found["modified_db"], found["scatter_db"], 0)}


def random_profile(seed):
    """Rough or smooth ground with a stretch of sea, clutter on odd seeds, and antennas from 1 m to 1 km."""
    random = np.random.default_rng(seed)
    points = int(random.integers(30, 3000))
    distance_km = np.arange(points) * random.choice([0.03, 0.1])
    height_m = np.abs(np.cumsum(random.normal(0, random.choice([0.01, 1, 8]), points)))
    zone = np.where(height_m > 30, INLAND, COASTAL)
    sea = slice(*np.sort(random.integers(0, points, 2)))
    height_m[sea], zone[sea] = 0, SEA
    clutter_m = random.choice([0, 0, 10, 25], points) * (zone != SEA) * (seed % 2)
    return (
        distance_km,
        height_m,
        clutter_m,
        zone,
        tuple(10 ** random.uniform(0, 3, 2)),
        40.0,
        random.uniform(25, 90),
        325.0,
    )


def level_path(length_km, zone, latitude=45.0, heights_m=(10, 10)):
    zeros = np.zeros(len(zone))
    return p452.profile_geometry(
        np.linspace(0, length_km, len(zone)), zeros, zeros, np.array(zone), heights_m, latitude, 45, 325
    )


@pytest.mark.parametrize(("stride", "with_hulls"), [(1, True), (40, True), (40, False)])
def test_the_index_gives_the_plain_answer(stride, with_hulls):
    kinds = set()
    for seed in range(400):
        profile = random_profile(seed)
        plain = p452.profile_geometry(*profile)
        shares = [*range(1, len(profile[0]) - 9, stride * (1 + seed % 37)), len(profile[0]) - 9]
        indexed = p452.profile_geometry(*profile, shares=shares, with_hulls=with_hulls)
        for field in GEOMETRY.names:
            assert indexed[field] == pytest.approx(plain[field], abs=1e-7), (seed, field)
        assert terms(indexed) == pytest.approx(terms(plain), abs=1e-6), seed
        kinds.add(bool(plain["near_slope"][0] > 0))
    assert kinds == {True, False}  # both line-of-sight and trans-horizon paths were tried


def test_the_smooth_edge_is_that_of_a_scan_over_zero_heights():
    """Eqs 14-20 written out, against the kernel's closed forms."""
    for seed in range(100):
        profile = random_profile(seed)
        path = p452.profile_geometry(*profile)[0]
        d, length = profile[0][1:-1], profile[0][-1]
        near, far = path["near_amsl_m"] - path["near_smooth_m"], path["far_amsl_m"] - path["far_smooth_m"]
        bulge = 500 / path["radius_km"] * d * (length - d)
        near_slope, far_slope = ((bulge - near) / d).max(), ((bulge - far) / (length - d)).max()
        if near_slope > (far - near) / length:
            d = (far - near + far_slope * length) / (near_slope + far_slope)
            bulge = near + near_slope * d
        edge = np.max((bulge - (near * (length - d) + far * d) / length) * np.sqrt(0.002 * length / (d * (length - d))))
        assert path["smooth_edge_median"] == pytest.approx(edge, abs=1e-7)


def test_a_reversed_profile_sent_from_its_far_end_has_the_same_loss():
    for seed in range(0, 100, 2):
        distance_km, height_m, clutter_m, zone, heights_m, *climate = random_profile(seed)
        ahead = p452.profile_geometry(distance_km, height_m, clutter_m, zone, heights_m, *climate)
        back = p452.profile_geometry(distance_km, height_m[::-1], clutter_m, zone[::-1], heights_m[::-1], *climate)
        assert terms(back, near_transmits=False) == pytest.approx(terms(ahead), abs=1e-6)


@pytest.mark.parametrize("end", ["near", "far"])
def test_either_end_couples_into_a_sea_duct(end):
    """Eq. 49, for a 10 m antenna 1.05 km from the coast."""
    zone = [COASTAL] * 11 + [SEA] * 880 + [COASTAL] * 110
    path = level_path(100, zone if end == "near" else zone[::-1])
    assert path[f"{end}_coast_km"] == pytest.approx(1.05)
    inland = path.copy()
    inland[f"{end}_coast_km"] = 500
    expected_db = -3 * np.exp(-0.25 * 1.05**2) * (1 + np.tanh(0.07 * (50 - 10)))
    assert terms(path)["ducting_db"] - terms(inland)["ducting_db"] == pytest.approx(expected_db)


@pytest.mark.parametrize("latitude", [0, 33.9, -33.9, 70, -80])
def test_beta0_over_the_sea(latitude):
    """Eq. 2 with μ1 = μ4 = 1."""
    expected = 10 ** (1.67 - 0.015 * abs(latitude)) if abs(latitude) <= 70 else 4.17
    assert terms(level_path(50, [SEA] * 101, latitude))["beta0_percent"] == pytest.approx(expected)


@pytest.mark.parametrize("mhz", [403.0, 1176.45, 1680.0])
@pytest.mark.parametrize("length_km", [0.001, 0.03, 0.1])
def test_short_paths_are_free_space(mhz, length_km):
    """Eq. 8."""
    expected_db = 92.4 + 20 * np.log10(mhz / 1000 * length_km)
    assert terms(level_path(length_km, [INLAND] * 4), mhz, 50)["total_db"] == pytest.approx(expected_db, abs=0.01)


def test_the_longest_path_does_not_overflow():
    """At 50 GHz eqs 61 and 64 as written would take exp(2000); they reduce to the least mechanism."""
    found = terms(level_path(10_000, [INLAND] * 2001), 50_000.0, 50)
    assert found["ducting_db"] > 5000
    assert found["total_db"] == pytest.approx(min(found["ducting_db"], found["scatter_db"] + 0.051))


def test_no_path_undercuts_the_proven_least_loss():
    for seed in range(200):
        profile = random_profile(seed)
        for mhz, percent in ((403.0, 0.001), (1227.6, 1), (1680.0, 50)):
            assert terms(p452.profile_geometry(*profile), mhz, percent)["total_db"] >= p452.least_loss_db(
                profile[0][-1], mhz, percent
            )


def test_narrowed_searches_find_what_a_scan_of_the_whole_profile_does():
    """Eqs 14-20 for a_β and eqs 165-167, written out."""
    for seed in range(0, 200, 2):
        distance_km, height_m, *_ = profile = random_profile(seed)
        path = p452.profile_geometry(*profile)[0]
        d, length = distance_km[1:-1], distance_km[-1]
        above = height_m[1:-1] - (path["near_amsl_m"] * (length - d) + path["far_amsl_m"] * d) / length
        bulged = above + 500 / (3 * 6371) * d * (length - d)
        if bulged.max() > 0:
            edge = np.sqrt(0.002 * length * (bulged / d).max() * (bulged / (length - d)).max())
        else:
            edge = (bulged * np.sqrt(0.002 * length / (d * (length - d)))).max()
        clear = -0.78 * np.sqrt(3)  # below this no frequency is diffracted, and the value is not worked out
        assert max(path["edge_beta"], clear) == pytest.approx(max(edge, clear), abs=1e-7)
        near, far = (above / d).max(), (above / (length - d)).max()
        drop_m = above.max() * near / (near + far) if above.max() > 0 else 0
        step, pair = np.diff(distance_km), height_m[1:] + height_m[:-1]
        v2 = step * (
            pair * (distance_km[1:] + distance_km[:-1])
            + height_m[1:] * distance_km[1:]
            + height_m[:-1] * distance_km[:-1]
        )
        fit_m = (2 * (step * pair).sum() * length - v2.sum()) / length**2
        assert path["near_smooth_m"] == pytest.approx(min(fit_m - drop_m, height_m[0]), abs=1e-7)
