"""The table of readers for antenna files."""

from dataclasses import replace
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.antennas import gain_table
from rfzones.inputs.antennas.cuts import FilePattern
from rfzones.inputs.antennas.msi import MSI
from rfzones.inputs.antennas.nsma import NSMA
from rfzones.inputs.antennas.radio_mobile import RADIO_MOBILE
from rfzones.inputs.antennas.splat import SPLAT
from rfzones.inputs.text_formats import TextFile, TextFormat, marked_by, read_recognised
from rfzones.radio.patterns import Pattern
from rfzones.radio.patterns.tabulated import MountedCuts

FORMATS: tuple[TextFormat[FilePattern], ...] = (
    NSMA,
    MSI,
    gain_table.GAIN_TABLE,
    SPLAT,
    TextFormat("an EDX pattern", marked_by(r"\A\s*['\"].*['\"][ ,]+[-\d.]+[ ,]+[12]\s*$|^ *999\s*$")),
    RADIO_MOBILE,
    TextFormat("an NSMA file of the form before WG16.99.050", marked_by(r"^ *(EL)?[HV][HV] +\d+\s*$")),
    TextFormat("an ANTEX file, which holds phase centres and no gains", marked_by(r"ANTEX VERSION")),
    TextFormat("a NEC model or listing", marked_by(r"NUMERICAL ELECTROMAGNETICS CODE|^GW[ ,\t]+\d")),
    TextFormat("a Feko far field", marked_by(r"^##File Type: *Far ?field")),
    TextFormat("a CST far field", marked_by(r"CST Farfield Source|^Theta *\[deg\.?\] +Phi")),
    TextFormat("a GRASP cut or grid", lambda file: file.suffix in (".cut", ".grd")),
    TextFormat("a WinProp pattern", lambda file: file.suffix in (".apa", ".aha", ".ava")),
    TextFormat("an Atoll table of antennas", marked_by(r"^(?=.*\bName\b)(?=.*\bGain\b).*\tPattern\b")),
    TextFormat("XML or a web page", marked_by(r"\A\s*<[?!\w]")),
    TextFormat("JSON", marked_by(r'\A\s*(\[\s*)?\{\s*"')),
)
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_REMEDY = "Export the pattern as MSI/Planet, NSMA WG16.99.050, Radio Mobile or SPLAT! files, or as a table of gain_dbi."


def read_pattern(path: Path, gain_dbi: float | None) -> tuple[Pattern, list[Path]]:
    """The pattern in a file, and every file that was read. `gain_dbi` replaces its peak and keeps its shape.

    Text of no known format is judged as a table of gains.
    """
    in_workbook = path.suffix.lower() in _WORKBOOKS
    found = None if in_workbook else read_recognised(TextFile.at(path, _REMEDY), FORMATS, _REMEDY)
    found = found or gain_table.read(path)
    if gain_dbi is None and found.no_gain:
        raise InputError(found.no_gain)
    pattern = found.pattern if gain_dbi is None else found.pattern.with_peak(gain_dbi)
    return replace(pattern, source="; ".join([pattern.source, *found.readings])), [path, *found.companions]


def check_azimuth(pattern: Pattern, azimuth_deg: float | None) -> None:
    """One bearing, given in both the file and the site, would turn the beam away from where it really points."""
    if isinstance(pattern, MountedCuts) and pattern.turned_deg % 360 and (azimuth_deg or 0) % 360:
        raise InputError(
            f"{pattern.name} turns the pattern by {pattern.turned_deg:g}°, and the antenna's azimuth is "
            f"{azimuth_deg:g}° as well. Set azimuth_deg to 0, or the first line of the .az file to 0."
        )
