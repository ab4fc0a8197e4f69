"""The report, in headless Chromium. No test turns on the online base map."""

import json
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import rfzones
from rfzones import Result
from rfzones.geo.grid import Grid
from rfzones.outputs import palette
from rfzones.outputs.report import slider, web_map
from rfzones.outputs.result import Marker

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --window-size=800,700"
)
MARKUP = "</script><img src=x onerror=\"document.title='run'\"><!-- {{ 1 }} &amp;"
COUNT_PIXELS = """
const [red, green, blue] = arguments[0];
let count = 0;
for (const canvas of document.querySelectorAll(".leaflet-multiply-pane canvas")) {
  const copy = new OffscreenCanvas(256, 256).getContext("2d", { willReadFrequently: true });
  copy.drawImage(canvas, 0, 0);
  const bytes = copy.getImageData(0, 0, 256, 256).data;
  for (let i = 0; i < bytes.length; i += 4)
    count += bytes[i] == red && bytes[i + 1] == green && bytes[i + 2] == blue;
}
return count;
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = (
        shutil.which("chromium") or shutil.which("chromium-browser"),
        shutil.which("chromedriver"),
    )
    if not (chromium and driver):
        stop = pytest.fail if os.environ.get("RFZONES_REQUIRE_ALL_TESTS") else pytest.skip
        stop("chromium and chromedriver are not on PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.arguments.extend([*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"])
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SE_OFFLINE", "true")
        patch.setenv("SE_AVOID_STATS", "true")
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
            yield session


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report; afterwards, checks that it logged nothing and asked for nothing."""
    url = (tmp_path / "out" / "report.html").as_uri()

    def open_report(result):
        result.charts, result.links = [], []
        result.write(tmp_path / "out")
        browser.get(url)
        browser.execute_async_script(
            "Promise.resolve(window.reportMap).then(m => { window.shown = m; arguments[0](); })"
        )
        return browser

    yield open_report
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    asked = {request["request"]["url"] for request in requests if request["documentURL"] == url}
    assert {address for address in asked if not address.startswith("data:")} == {url}


def click(page, lat, lon, zoom=14):
    """Click a place with the mouse and return the popup's text."""
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.wait import WebDriverWait

    page.execute_script(
        "shown.closePopup().setView(arguments[0], arguments[1], {animate: false});"
        "shown.getContainer().scrollIntoView({block: 'center'})",
        [float(lat), float(lon)],
        zoom,
    )
    ActionChains(page, duration=0).move_to_element(page.find_element("id", "map")).click().perform()
    return WebDriverWait(page, 10, 0.02).until(lambda _: page.find_element("class name", "leaflet-popup-content").text)


@pytest.mark.parametrize(
    "grid",
    [
        Grid.around(37.5, -122, 300_000, 2000),
        Grid.around(-16.8, 179.99, 15_000, 100),
        Grid.around(-89.97, 139, 15_000, 100),
        Grid(55, 10, "laea", 2000, -100, 200, 301, 301),
    ],
    ids=["wide", "antimeridian", "pole", "equal-area"],
)
def test_a_click_reads_the_cell_that_was_computed(make, show, grid):
    margin_db = np.random.default_rng(5).integers(-160, 160, grid.shape) / 4  # neighbours differ
    margin_db[150, 3] = np.nan
    page = show(make.result([make.zone(margin_db, grid)]))

    def read(row, column):
        x_m, y_m = grid.centres_m(np.array(row * grid.width + column))
        lat, lon = grid.unproject(x_m + 0.4 * grid.resolution_m, y_m - 0.4 * grid.resolution_m)
        return click(page, lat, (lon - grid.lon + 180) % 360 - 180 + grid.lon, zoom=16).replace("−", "-")

    for cell in ((0, 0), (300, 270)):
        text = read(*cell)
        assert f"Margin {margin_db[cell]:.2f} dB" in text
        assert ("A: passes" if margin_db[cell] >= 0 else "A: exceeds the limit") in text
        assert float(text.split("loss ")[1].split()[0]) == pytest.approx(margin_db[cell] + 130, abs=0.051)
    assert read(150, 3).endswith("A: unknown")
    assert read(302, 10).endswith("Not assessed")


def test_a_lone_cell_shows_at_every_zoom_and_its_layer_toggles(make, show, monkeypatch):
    from selenium.webdriver import ActionChains

    monkeypatch.setattr(web_map, "MAX_VALUES", 100_000)
    grid = Grid.around(10, 10, 30_000, 100)
    margin_db = np.full(grid.shape, 30.0)
    margin_db[217, 331] = -50
    page = show(make.result([make.zone(margin_db, grid), make.zone(np.abs(margin_db), grid, "B")]))
    assert "worst cell of each block of 4 × 4" in page.find_element("id", "interactive").text
    red = palette.rgb(palette.SHADES[-1].colour)
    for zoom in (3, 7, 9):
        page.execute_script("shown.setZoom(arguments[0], {animate: false})", zoom)
        assert 1 <= page.execute_script(COUNT_PIXELS, red) <= 25
    assert "A: exceeds the limit\nMargin −50.00 dB" in click(page, *grid.unproject(3100, 8300), zoom=12)
    ActionChains(page, duration=0).move_to_element(page.find_element("class name", "leaflet-control-layers")).perform()
    page.execute_async_script("setTimeout(arguments[0], 50)")  # Leaflet ignores a click in the instant that it opens
    toggle = page.find_element("xpath", "//label[contains(., 'Zones and unknown cells')]//input")
    toggle.click()
    assert page.execute_script(COUNT_PIXELS, red) == 0
    toggle.click()
    assert page.execute_script(COUNT_PIXELS, red) > 0


def test_users_text_stays_text(make, show):
    result = make.result([make.disc(name=MARKUP)], MARKUP, warnings=[MARKUP], study={MARKUP: MARKUP}, credits=[MARKUP])
    result.relief_m = lambda lat, lon: np.where(lon > -122, 1000 * lat, np.nan)
    page = show(result)
    assert click(page, 37.5, -122).count(MARKUP) == 2  # the site and its zone
    assert page.title == page.find_element("tag name", "h1").text == MARKUP
    assert page.find_elements("css selector", "img[src=x]") == []
    assert "<img src=x" not in result._repr_html_()


def test_doubts_stand_between_the_answer_and_the_map(make, show):
    zone = make.disc()
    zone.truncated = True
    figures = [
        {"type": "t", "name": "saturation_dbw", "value": -135, "mark": "second-hand", "source": "RS.2537"},
        {"type": "t", "name": "recovery_us", "value": 1, "mark": "text", "source": "M.2030"},
    ]
    criteria = [{"name": "degradation", "limit": "0.2 dB", "clause": "M.2030-0, Table 2"}]
    result = make.result([zone], warnings=["Screening terrain."], figures=figures, criteria=criteria)
    result.summary["zones"][0]["criterion"] = "degradation"
    result.tables["links"] = pd.DataFrame({"emitter": "E", "received_power_dbw": -np.arange(5000.0)})
    page = show(result)
    opening, rest = page.find_element("tag name", "body").text.split("\nMap\n")
    for words in (
        "at least 5.00 km",
        "Screening terrain.",
        "second-hand: saturation −135 dBW",
        "needs detailed analysis",
    ):
        assert words in opening
    assert "recovery" not in opening.lower()
    assert "12 of 5,000 rows with the highest received power; links.csv" in rest
    assert not page.find_element("id", "still").is_displayed()
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    printed = [page.find_element("id", name).is_displayed() for name in ("still", "map")]
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert printed == [True, False]


def test_a_route_and_its_objectives(show):
    objectives = [{"time_percent": 20, "limit_pw": 600, "value_pw": None}]
    summary = {
        "analysis": "satellite",
        "routes": [{"id": "R", "verdict": "unknown", "objectives": objectives}],
    }
    page = show(Result(summary, markers=[Marker("R", "route", 30, 122, "unknown", None, ((30, 122), (30.3, 121.6)))]))
    assert "Route station: unknown" in click(page, 30.3, 121.6)
    assert "R unknown 20 600" in page.find_element("css selector", "table.routes").text


def test_noisy_zones_are_thinned_until_they_fit(make, monkeypatch):
    monkeypatch.setattr(web_map, "MAX_PACKED_BYTES", 50_000)
    grid = Grid.around(0, 0, 10_000, 100)
    zones = [make.zone(np.random.default_rng(seed).normal(0, 30, grid.shape), grid) for seed in range(5)]
    assert 15_000 < len(json.dumps(web_map.packed_zones(zones))) < 52_000


def slide(page, eirp_dbw):
    """Move the slider, and return its area, its buffer and its warning once the map is redrawn."""
    page.execute_async_script(
        "const range = document.getElementById('eirp'); range.value = arguments[0];"
        "range.dispatchEvent(new Event('input')); window.sliderDrawn.then(arguments[1])",
        eirp_dbw,
    )
    area, buffer, warning = (page.find_element("id", f"slider-{name}").text for name in ("area", "buffer", "warning"))
    return *(float(text.split()[-2].replace(",", "")) for text in (area, buffer)), f"{area} {warning}"


def test_the_sliders_area_is_that_of_real_runs(hills, radar, show, monkeypatch):
    """On hills, for two stations whose zones overlap, and in a report that holds a thinned grid."""
    monkeypatch.setattr(web_map, "MAX_VALUES", 30_000)
    station = {"lat": 36.5896, "height_agl_m": 10, "type": "m2030/l2-sbas-ground-reference"}
    stations = [station | {"id": "A", "lon": -84.2458}, station | {"id": "B", "lon": -84.235}]
    grid = {"bounds": [-84.29, 36.55, -84.19, 36.63], "resolution_m": 150}

    def run(eirp_dbw):
        return rfzones.run(hills("exclusion", grid=grid, receivers=stations, candidate=radar | {"eirp_dbw": eirp_dbw}))

    page = show(run(-25))
    assert "worst cell of each block" in page.find_element("id", "interactive").text
    for eirp_dbw in (-34, -29.5, -15):
        real = run(eirp_dbw).summary["metrics"]
        area_km2, buffer_km, _ = slide(page, eirp_dbw)
        assert area_km2 == pytest.approx(real["area_km2"], rel=0.02)
        assert real["buffer_km"] <= buffer_km <= real["buffer_km"] + 0.3


def test_the_slider_hides_no_cell_of_a_thinned_grid_and_tells_of_the_edge(make, show, monkeypatch):
    monkeypatch.setattr(web_map, "MAX_VALUES", 10_000)
    grid = Grid.around(10, 10, 10_000, 100)
    headroom_db = np.full(grid.shape, 29.0)
    headroom_db[100, 150], headroom_db[100, 151] = 5, 12  # 5 km east, in one block
    headroom_db[0, 30], headroom_db[40, 40] = 20, np.nan
    zone = make.zone(headroom_db, grid)
    zone.rasters |= {"headroom_db": zone.rasters["margin_db"], "max_eirp_dbw": zone.rasters["margin_db"] + 7}
    page = show(make.result([zone], candidate_eirp_dbw=7))
    assert slide(page, 12)[:2] == (0, 0)
    area_km2, buffer_km, words = slide(page, 12.1)
    assert (area_km2, buffer_km) == (0.01, 5.11)  # to the far corner, and half a cell
    assert "not searched" in words and "edge" not in words
    assert page.execute_script(COUNT_PIXELS, palette.rgb(palette.SHADES[palette.EXCEEDING[0]].colour)) > 0
    assert page.execute_script(COUNT_PIXELS, palette.rgb(palette.STRIPE)) > 0
    assert "A: exceeds the limit" in click(page, *grid.unproject(5000, 0))
    assert slide(page, 27.1)[2].startswith("at least 0.0300 km² The zone reaches the edge of the grid")
    page.find_element("id", "eirp-reset").click()
    page.execute_async_script("window.sliderDrawn.then(arguments[0])")
    assert "A: passes" in click(page, *grid.unproject(5000, 0))


def test_each_station_with_a_zone_has_a_page(make, tmp_path):
    zones = [make.disc(name="Near"), make.disc(38, name="Wide", radius_m=20_000, resolution_m=500)]
    zones.append(make.zone(np.full(zones[0].grid.shape, 9), zones[0].grid, "Clear"))
    result = make.result(zones)
    result.charts, result.links = [], []
    result.write(tmp_path / "out")
    html = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert re.findall("The zone of <span>(.*)</span>", html) == ["Wide", "Near"]
    assert sorted(path.name for path in (tmp_path / "out" / "plots").iterdir()) == ["zone-Near.png", "zone-Wide.png"]


@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_long_lines_are_simplified_to_fit(monkeypatch):
    monkeypatch.setattr(web_map, "MAX_LINE_POINTS", 50)
    turn = np.linspace(0, 2 * np.pi, 1000)
    (path,) = web_map._paths([(np.sin(turn), np.cos(turn))], Grid.around(0, 0, 200e3, 1000))
    assert 8 < len(path) <= 50


def test_the_slider_offers_no_cut_that_leaves_the_spurious_level_as_it_is(open_space, receiver):
    """SM.329's 43 + 10 log P dB down is −43 dBW at any power, so the zone would not shrink."""
    candidate = {"frequency_mhz": 1800, "bandwidth_mhz": 1, "eirp_dbw": 10, "height_agl_m": 15}
    study = open_space("exclusion", receivers=[receiver], grid={"radius_km": 1, "resolution_m": 500})
    typical, by_power = (
        slider.slider_data(rfzones.run(study | {"candidate": candidate | mask}))["first"] / slider.STEPS_PER_DB
        for mask in ({}, {"emission_mask": "SM.329"})
    )
    assert typical <= -20 and by_power == 10
