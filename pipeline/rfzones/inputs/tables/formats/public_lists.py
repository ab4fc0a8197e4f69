"""Two public lists that are read as they are published: OurAirports' navaids and NOAA's IGRA 2 stations."""

import re
from collections import Counter
from dataclasses import replace

from rfzones.errors import InputError, listed, raise_problems
from rfzones.inputs import limits
from rfzones.inputs.tables.formats.delimited import DELIMITED
from rfzones.inputs.tables.formats.table_format import TableFormat
from rfzones.inputs.tables.source import FileSource
from rfzones.inputs.tables.table_file import TableFile
from rfzones.inputs.tables.text import decode_bytes
from rfzones.inputs.tables.units import squash
from rfzones.inputs.tables.worksheet import Recognise, Row, Worksheet

MAST_HEIGHT_M = 10  # [assumed]: neither list gives one
BEACON_EIRP_DBW = {"LOW": 30, "MEDIUM": 37, "HIGH": 40}  # [assumed]; any other class counts as HIGH
DME_CHANNELS = range(1, 127)

_NAVAID_COLUMNS = ("id", "ident", "type", "power", "dme_channel", "latitude_deg", "longitude_deg")
_BEACON_FIELDS = ("id", "lat", "lon", "dme_channel", "type", "eirp_dbw", "height_agl_m")

_IGRA_SPANS = {
    "id": (0, 11),
    "lat": (12, 20),
    "lon": (21, 30),
    "elevation_m": (31, 37),
    "state": (38, 40),
    "name": (41, 71),
    "first_year": (72, 76),
    "last_year": (77, 81),
    "country": (0, 2),
}
_IGRA_LINE = re.compile(r"(\w{11}| {11}) [-\d. ]{8} [-\d. ]{9} [-\d. ]{6} .{33} \d{4} \d{4}( .*)?")
_IGRA_MOBILE_LATITUDE = "-98.8888"


def _mast_note(name: str) -> str:
    return f"{name} gives no antenna heights: {MAST_HEIGHT_M} m above the ground is assumed."


def _beacons(table: Worksheet) -> Worksheet:
    """The navaids that have a DME or TACAN channel, as emitters."""
    keys = [squash(name) for name in table.header]
    if missing := [name for name in _NAVAID_COLUMNS if squash(name) not in keys]:
        raise InputError(
            f"{table.name} is not OurAirports' navaids.csv: it has no column {listed(missing, most=8)}. "
            "Name that file, or leave out `format`."
        )
    navaids = [(number, cells, dict(zip(keys, cells, strict=True))) for number, cells in table.rows]
    with_channel = [navaid for navaid in navaids if navaid[2]["dmechannel"]]
    idents = Counter(navaid["ident"] for _, _, navaid in with_channel)
    rows: list[Row] = []
    malformed = []
    for number, cells, navaid in with_channel:
        channel = re.fullmatch(r"(\d{1,3}) ?[XY]", navaid["dmechannel"].upper())
        if channel and int(channel[1]) in DME_CHANNELS:
            rows.append((number, cells + _beacon(navaid, unique=idents[navaid["ident"]] == 1)))
        else:
            malformed.append(f'{navaid["ident"]} (row {number}, "{navaid["dmechannel"]}")')
    if without := len(navaids) - len(with_channel):
        table.notes.append(f"{table.name}: {without:,} navaids have no DME or TACAN channel and are left out.")
    if malformed:
        table.notes.append(f"{table.name}: left out for a malformed channel: {listed(malformed, most=8)}.")
    columns = {name: f"beacon {name}" for name in _BEACON_FIELDS}
    levels = ", ".join(f"{eirp_dbw} dBW for {power}" for power, eirp_dbw in BEACON_EIRP_DBW.items())
    assumed = {
        "eirp_dbw": f"{table.name} gives only classes of power. Peak EIRP is assumed: {levels} or unknown.",
        "height_agl_m": _mast_note(table.name),
        "type": f"{table.name}: TACAN and VORTAC are taken as beacon/tacan, the rest as beacon/dme.",
    }
    header = [*table.header, *columns.values()]
    return replace(table, header=header, rows=iter(rows), columns=columns, assumed=assumed, closed=True)


def _beacon(navaid: dict[str, str], unique: bool) -> list[str]:
    own_place = [navaid.get("dmelatitudedeg", ""), navaid.get("dmelongitudedeg", "")]
    return [
        navaid["ident"] if unique else f"{navaid['ident']}-{navaid['id']}",
        *(own_place if all(own_place) else [navaid["latitudedeg"], navaid["longitudedeg"]]),
        navaid["dmechannel"],
        "beacon/tacan" if navaid["type"].upper() in ("TACAN", "VORTAC") else "beacon/dme",
        str(BEACON_EIRP_DBW.get(navaid["power"].upper(), BEACON_EIRP_DBW["HIGH"])),
        str(MAST_HEIGHT_M),
    ]


def _read_igra(file: TableFile, source: FileSource, _: Recognise) -> Worksheet:
    """The fixed radiosonde stations. One silent since before the list's last two years counts as closed."""
    stations = _igra_stations(file, source.encoding)
    newest = max((int(station["last_year"]) for _, station in stations), default=0)
    asks_for_closed = {squash(key) for key in getattr(source, "where", ())} & {
        "id",
        "name",
        "firstyear",
        "lastyear",
        "status",
    }
    rows: list[Row] = []
    dropped: Counter[str] = Counter()
    for number, station in stations:
        status = "open" if int(station["last_year"]) >= newest - 1 else "closed"
        if station["lat"] == _IGRA_MOBILE_LATITUDE:
            dropped["mobile stations are left out"] += 1
        elif not (station["id"] or station["lat"] or station["lon"]):
            dropped["lines with no id and no position are left out"] += 1
        elif status == "closed" and not asks_for_closed:
            dropped["closed stations are left out; `where: {status: [open, closed]}` keeps them"] += 1
        else:
            rows.append((number, [*station.values(), status, str(MAST_HEIGHT_M)]))
    return Worksheet(
        file.name,
        [*_IGRA_SPANS, "status", "height_agl_m"],
        iter(rows),
        [file.path],
        notes=[f"{file.name}: {count:,} {why}." for why, count in dropped.items()],
        row_word="line",
        columns={name: name for name in ("id", "lat", "lon", "height_agl_m")},
        assumed={"height_agl_m": _mast_note(file.name)},
        closed=True,
    )


def _igra_stations(file: TableFile, encoding: str | None) -> list[tuple[int, dict[str, str]]]:
    text = decode_bytes(file.read_bytes(), file.name, encoding)[0]
    limits.require_table_size(file.name, text.count("\n"))
    lines = [
        (number, line if _IGRA_LINE.fullmatch(line) else line.strip())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    raise_problems(
        [
            f'{file.name}, line {number}: "{line.strip()[:40]}" is not in the fixed columns of '
            "igra2-station-list.txt. Use the list as NOAA publishes it."
            for number, line in lines
            if not _IGRA_LINE.fullmatch(line)
        ]
    )
    return [
        (number, {name: line[start:end].strip() for name, (start, end) in _IGRA_SPANS.items()})
        for number, line in lines
    ]


OURAIRPORTS = TableFormat(("ourairports",), DELIMITED.read, adapt=_beacons)
IGRA = TableFormat(("igra",), _read_igra)
