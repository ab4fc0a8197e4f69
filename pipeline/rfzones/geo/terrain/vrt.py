"""What a VRT draws on. Its XML is read before GDAL sees it, since merely opening one can go online."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree

from rfzones.errors import InputError
from rfzones.geo.terrain import archives
from rfzones.geo.terrain.raster import Unreadable, unreadable

HEAD_BYTES = 1024  # as much as GDAL looks at to know a format
DEEPEST_NESTING = 16
_REMOTE = re.compile(
    r"/vsi(curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs)|\b(https?|ftps?|s3|gs|az)://"
    r"|^(WMS|WMTS|WCS|PG|EEDAI?|DAAS|PLMOSAIC|NGW|OGCAPI|STACIT|STACTA):",
    re.I,
)
_SERVICE = re.compile(r"<(GDAL_WMS|GDAL_WMTS|WCS_GDAL|WMT_MS_Capabilities|WMS_Capabilities|TileMap)\b", re.I)
_WRAPPED = re.compile(r'vrt://([^?]+).*|\w\w+:(?:\w+:)*"([^"]+)".*|\w\w+:(?:\d+:)?([^:]+)(?::.*)?', re.S)


@dataclass(frozen=True)
class Part:
    """A data set that a VRT names."""

    name: str
    """What GDAL opens."""
    file: str | None
    """The file that holds it, perhaps in an archive; None if it is on a server."""
    heights: bool
    """Whether the first band takes values from it."""
    converted: bool
    """Whether the VRT rescales those values, so that their unit no longer applies."""


def parts_of(name: str) -> list[Part]:
    """The data sets that a file names; none unless it is a VRT."""
    if "<VRTDataset" not in (head := _head(name)) or head.startswith("PK"):  # a ZIP archive may store one as it is
        return []
    try:
        root = ElementTree.fromstring(archives.text_of(name).lstrip())
    except ElementTree.ParseError as error:
        raise unreadable(archives.shown(name), f"its XML is not well formed ({error})") from None
    band = root.find("VRTRasterBand")
    computed = band is not None and band.get("subClass") == "VRTDerivedRasterBand"
    sources = {each for each in (() if band is None else band) if each.tag.endswith("Source")}
    return [
        _part(name, element, parent in sources or parent.tag == "GDALWarpOptions", computed or _rescales(parent))
        for parent in root.iter()
        for element in parent
        if element.tag.lower() in ("sourcefilename", "sourcedataset") and element.text
    ]


def _head(name: str) -> str:
    try:
        return archives.text_of(name, HEAD_BYTES) if archives.exists(name) else ""
    except Unreadable:  # GDAL knows more kinds of archive, and reports the rest itself
        return ""


def _rescales(source: ElementTree.Element) -> bool:
    ratio = source.findtext("ScaleRatio", "1").strip()
    return not re.fullmatch(r"1(\.0*)?", ratio) or any(source.find(tag) is not None for tag in ("LUT", "Exponent"))


def _part(vrt: str, element: ElementTree.Element, heights: bool, converted: bool) -> Part:
    name = (element.text or "").strip()
    if _REMOTE.search(name):
        return Part(name, None, heights, converted)
    written = next(filter(None, match.groups())) if (match := _WRAPPED.fullmatch(name)) else name
    file = written
    if any(key.lower() == "relativetovrt" and value == "1" for key, value in element.attrib.items()):
        file = posixpath.join(re.sub(r"[^/\\]*$", "", vrt.removeprefix(archives.GZIP)), written.replace("\\", "/"))
    return Part(name.replace(written, file, 1), file, heights, converted)


def files_under(name: str, allow_remote: bool, within: tuple[str, ...] = ()) -> Iterator[str]:
    """The files that a VRT draws on, to any depth. A server among them is refused unless the study allows it."""
    if len(within) > DEEPEST_NESTING:
        raise InputError(f"{archives.shown(within[0])} draws on itself, through {archives.shown(name)}. Rebuild it.")
    parts = parts_of(name)
    remote = [part.name for part in parts if part.file is None] + _SERVICE.findall(_head(name))
    if remote and not allow_remote:
        raise InputError(
            f"{archives.shown((*within, name)[0])} would read from a server: {remote[0][:200]}.\n"
            "Download the tiles and name them instead, or set `allow_remote: true` under `terrain`."
        )
    for file in dict.fromkeys(part.file for part in parts if part.file):
        yield file
        yield from files_under(file, allow_remote, (*within, name))
