"""Downloads, from a server on loopback whose tiles follow the data set's readme."""

import errno
import pickle
import ssl
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from pathlib import Path

import certifi
import numpy as np
import pytest
from affine import Affine
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from rfzones.errors import InputError, RfzonesError
from rfzones.geo.terrain import Terrain, TerrainSpec, copernicus

KANSAS = "Copernicus_DSM_COG_30_N38_00_W099_00_DEM"
SITE = 38.5, -98.5


def slope_m(lats, lons):
    return 500 + 300 * (np.asarray(lats) % 10) + 200 * (np.asarray(lons) % 10)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        fault = server.faults.pop(0) if server.faults else None
        content = server.tiles.get(self.path)
        if content is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        content = {"portal": b"<html>Sign in</html>", "short file": content[:-5000]}.get(fault, content)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:1000] if fault == "cut" else content)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch, write_raster):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.tiles, server.asked, server.faults = {}, [], []
    server.address = f"http://127.0.0.1:{server.server_port}"

    def add(stem, south, west, columns=1200, rows=1200):
        # Samples lie on the north and west edges; those on the south and east edges are the neighbours'.
        lats, lons = south + 1 - np.arange(rows)[:, None] / rows, west + np.arange(columns) / columns
        transform = Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / rows, south + 1 + 0.5 / rows)
        values = (slope_m(lats - 5, lons - 5)).astype("float32")
        path = write_raster(tmp_path / "tile.tif", values, transform, tags={"AREA_OR_POINT": "Point"})
        server.tiles[f"/{stem}/{stem}.tif"] = path.read_bytes()

    server.add = add
    add(KANSAS, 38, -99)
    monkeypatch.setenv("RFZONES_COPERNICUS_MIRROR", server.address)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(copernicus, "cache_dir", lambda: tmp_path / "cache")
    monkeypatch.setattr(copernicus, "RETRY_WAITS_S", (0, 0, 0))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def expected_m(lats, lons):
    return pytest.approx(slope_m(np.subtract(lats, 5), np.subtract(lons, 5)), abs=1e-3)


def fresh(source="copernicus", **keys):
    return Terrain(TerrainSpec(str(source), **keys))


def cached():
    return sorted(path.name for path in copernicus.tile_folder("glo-90").glob("*"))


def test_only_the_tiles_needed_are_fetched_and_only_once(mirror, area):
    terrain, points = fresh(), area(38.1, -98.9, 38.9, -98.1)
    assert np.isnan(terrain.relief_m(*SITE)) and np.isnan(
        terrain.sheet(*SITE).window(-118200, -46200, -118200, -46200).height_m
    )
    assert mirror.asked == []
    coverage = terrain.require(*points)
    assert terrain.ground_m(*points) == expected_m(*points)
    assert [path.stem for path in coverage.files] == [KANSAS]
    assert fresh().require(*points) == coverage
    assert mirror.asked == [f"/{KANSAS}/{KANSAS}.tif"]


def test_names_follow_the_south_west_corner():
    assert copernicus.tile_stem("glo-90", (37, -123)) == "Copernicus_DSM_COG_30_N37_00_W123_00_DEM"
    assert copernicus.tile_stem("glo-30", (-14, -172)) == "Copernicus_DSM_COG_10_S14_00_W172_00_DEM"


@pytest.mark.parametrize(
    ("lat", "columns"), [(49.5, 3600), (50.5, 2400), (-49.5, 3600), (-50.5, 2400), (65, 1800), (-75, 1200)]
)
def test_sheets_narrow_as_the_tiles_do(mirror, lat, columns):
    assert np.diff(fresh(product="glo-30").sheet(lat, 10).pixels(lat, [10, 11])[0]) == pytest.approx(columns)


def test_no_seam_where_the_tiles_narrow(mirror, along, area):
    for south, columns in (49, 1200), (50, 800):
        for west in 9, 10:
            mirror.add(f"Copernicus_DSM_COG_30_N{south}_00_E{west:03}_00_DEM", south, west, columns)
    terrain, points = fresh(), area(49.99, 9.99, 50.01, 10.01, 97)
    terrain.require(*points)
    for site in (49.9, 10.1), (50.1, 9.9):
        assert along(terrain, site, *points) == expected_m(*points)


def test_an_absent_tile_is_sea_only_at_sea(mirror):
    for _ in range(2):
        assert fresh().ground_m(30.5, -40.5) == 0
        with pytest.raises(InputError, match="N40E044"):
            fresh().require(40.5, 44.5)
    assert ["N40" in path for path in mirror.asked] == [False, True, True]


@pytest.mark.parametrize("fault", [503, "cut", "short file", "portal"])
def test_failures_are_retried_and_never_cached(mirror, fault):
    mirror.faults = [fault] * 4
    with pytest.raises(RfzonesError, match=f"could not be downloaded from {mirror.address}") as caught:
        fresh().require(*SITE)
    assert not isinstance(caught.value, InputError) and cached() == []
    mirror.faults = [fault] * 3
    assert fresh().ground_m(*SITE) == expected_m(*SITE)


@pytest.mark.parametrize("fill", [None, "builtin"])
@pytest.mark.parametrize("place", [SITE, (37.2, -122.9), (-25.5, -130.5), (28.5, -177.5)])
def test_a_refused_tile_with_any_land_is_neither_retried_nor_taken_for_sea(mirror, place, fill):
    """Kansas, and water in the tiles of San Francisco, Pitcairn and Midway."""
    mirror.faults = [403]
    with pytest.raises(RfzonesError, match=r"403.*holds land"):
        fresh(fill=fill).require(*place)
    assert len(mirror.asked) == 1 and cached() == []


def test_s3_may_refuse_a_tile_of_open_sea_that_it_lacks(mirror):
    mirror.faults = [403]
    assert fresh().ground_m(30.5, -40.5) == fresh().ground_m(30.5, -40.5) == 0
    assert len(mirror.asked) == 1
    mirror.faults = [401]
    with pytest.raises(RfzonesError, match="401"):
        fresh().require(31.5, -40.5)


def test_certifis_authorities_are_trusted_and_no_others(mirror, tmp_path, monkeypatch):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=mirror")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, datetime(2020, 1, 1), datetime(2120, 1, 1))
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    certificate = builder.add_extension(loopback, critical=False).sign(key, hashes.SHA256())
    (tmp_path / "cert.pem").write_bytes(certificate.public_bytes(Encoding.PEM))
    (tmp_path / "key.pem").write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    mirror.socket = context.wrap_socket(mirror.socket, server_side=True)
    address = mirror.address.replace("http", "https")
    with pytest.raises(RfzonesError, match=r"(?s)not trusted.*SSL_CERT_FILE"):
        fresh(mirror=address).require(*SITE)
    monkeypatch.setattr(certifi, "where", lambda: str(tmp_path / "cert.pem"))
    assert fresh(mirror=address).ground_m(*SITE) == expected_m(*SITE)


def test_the_credit_disclaims_liability(mirror):
    assert fresh().credits[0].endswith("do not incur any liability for any use of the Copernicus WorldDEM-90.")


def on_a_worker(terrain, monkeypatch, cache):
    """The terrain as a process with a cache of its own receives it."""
    sent = pickle.dumps(terrain)
    monkeypatch.setattr(copernicus, "cache_dir", lambda: cache)
    return pickle.loads(sent)


def test_a_worker_with_its_own_cache_fetches_what_the_client_has_or_fails(mirror, tmp_path, monkeypatch, at):
    client = fresh(fill="builtin")
    client.require([38.5, 40.5], [-98.5, 44.5])  # the mirror lacks the second tile
    fingerprint = client.fingerprint()
    worker = on_a_worker(client, monkeypatch, tmp_path / "second")
    assert at(worker, *SITE)[0] == expected_m(*SITE)
    assert at(worker, 40.5, 44.5)[0] == pytest.approx(fresh("builtin").ground_m(40.5, 44.5)[0])
    assert worker.fingerprint() == fingerprint and worker.files() == []

    mirror.add(KANSAS, 38, -99, 120, 120)
    assert on_a_worker(client, monkeypatch, tmp_path / "third").fingerprint() != fingerprint
    mirror.tiles.clear()
    with pytest.raises(RfzonesError, match=f"{KANSAS}.tif, which is neither"):
        at(on_a_worker(client, monkeypatch, tmp_path / "fourth"), *SITE)


def test_the_fill_never_stands_in_for_a_tile_that_was_not_asked_for(mirror, at):
    terrain = fresh(fill="builtin")
    before = terrain.fingerprint()
    assert np.isnan(at(terrain, *SITE)[0])
    terrain.require(*SITE)
    assert at(terrain, *SITE)[0] == expected_m(*SITE) and terrain.fingerprint() != before


def test_a_tile_of_another_place_is_refused(mirror):
    mirror.add(KANSAS, 39, -99, 120, 120)
    with pytest.raises(RfzonesError, match="another place"):
        fresh().require(*SITE)


def test_offline_the_cache_serves_and_the_rest_is_explained(mirror):
    fresh().require(*SITE)
    mirror.shutdown()
    mirror.server_close()
    assert fresh().ground_m(*SITE) == expected_m(*SITE)
    with pytest.raises(RfzonesError, match="Check the network"):
        fresh().require(39.5, -98.5)


def test_a_damaged_tile_in_the_cache_is_fetched_again(mirror):
    (path,) = fresh().require(*SITE).files
    path.write_bytes(path.read_bytes()[:100_000])
    assert fresh().ground_m(*SITE) == expected_m(*SITE)


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), RfzonesError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_an_interrupt_leaves_nothing_behind(mirror, monkeypatch, failure, raised):
    def fail(path, content):
        path.touch()
        raise failure

    monkeypatch.setattr(Path, "write_bytes", fail)
    with pytest.raises(raised):
        fresh().require(*SITE)
    assert cached() == []


def test_as_a_fill_it_is_fetched_only_for_gaps(mirror, tmp_path, write_square):
    path = write_square(tmp_path / "own.tif", np.full((100, 100), 600), 38.2, -98.8)
    terrain = fresh(path, fill="copernicus", mirror=mirror.address + "/")
    assert terrain.ground_m(38.25, -98.75) == 600 and mirror.asked == []
    assert terrain.ground_m(*SITE) == expected_m(*SITE)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"product": "glo90"}, 'mean "glo-90"'), ({"mirror": "tiles"}, "must start with http")],
)
def test_bad_settings(mirror, keys, message):
    with pytest.raises(InputError, match=message):
        fresh(**keys)


def test_the_surroundings_use_only_the_tiles_of_the_map_and_never_download(mirror):
    mirror.add(KANSAS.replace("W099", "W098"), 38, -98, 120, 120)
    terrain = fresh()
    terrain.require([38.5, 38.5], [-98.5, -97.5])
    mirror.asked.clear()
    around = terrain.surroundings((-98.6, 38.4, -98.4, 38.6))
    beyond = [38.5, 39.5], [-97.5, -98.5]
    assert around.ground_m(*SITE) == expected_m(*SITE)
    assert around.ground_m(*beyond) == pytest.approx(fresh("builtin").ground_m(*beyond))
    assert around.summit_allowance_m(*SITE) == 0 and around.summit_allowance_m(*beyond).all()
    assert not terrain.covers(*SITE) and mirror.asked == []
    other = fresh()  # the cache also holds a tile that this study has no use for
    other.require(*SITE)
    assert other.surroundings((-98.6, 38.4, -97.4, 38.6)).ground_m(*beyond) == pytest.approx(around.ground_m(*beyond))
