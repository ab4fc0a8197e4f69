"""Formats that are recognised only to say that they are not read."""

import re

from rfzones.errors import InputError
from rfzones.inputs.tables.table_file import TableFile

_SAVE = "Save the table as CSV or XLSX."
_UNPACK = "Unpack it and name the table."
_FORMATS = (  # what it is, its extensions, how its content starts, the remedy
    ("a PDF document", "pdf", rb"%PDF-", _SAVE),
    ("a binary Excel workbook", "xlsb", None, _SAVE),
    ("an Apple Numbers document", "numbers", None, _SAVE),
    ("a word processor's document", "doc docx odt rtf", rb"\{\\rtf", _SAVE),
    ("an Access database", "mdb accdb", rb"....Standard (Jet|ACE) DB", _SAVE),
    ("an SQLite database", "", rb"SQLite format 3", _SAVE),
    ("a dBASE table", "dbf", None, "Name its Shapefile, or save the table as CSV or XLSX."),
    ("a Parquet or Arrow table", "parquet feather", rb"PAR1[\x00-\x1f]|ARROW1\x00", _SAVE),
    ("a 7-Zip, RAR, tar, bzip2 or xz archive", "7z rar tar tgz bz2 xz", rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ", _UNPACK),
    ("an archive inside an archive", "zip", None, _UNPACK),
    ("a web page", "", rb"(?i:\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table|meta))", _SAVE),
    ("an XML spreadsheet", "fods", rb"\s*<\?xml.*schemas-microsoft-com:office:spreadsheet", _SAVE),
    ("a GPX file", "gpx", rb"\s*<\?xml.*<gpx", "Save its points as KML, GeoJSON or CSV."),
    ("an XML document", "", rb"\s*<\?xml", _SAVE),
    ("a JSON document", "", rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:', f"{_SAVE} GeoJSON needs `format: geojson`."),
    ("a file of ARINC 424 records", "", rb"(HDR0\d.*\n)?([ST][A-Z ]{3}[A-Z][^\n,;\t|]{118}\d{9}\r?\n){2}", _SAVE),
)


def refuse_unread(file: TableFile) -> None:
    for title, extensions, content, remedy in _FORMATS:
        start = file.start.removeprefix(b"\xef\xbb\xbf")
        if file.extension in extensions.split() or (content and re.match(content, start, re.DOTALL)):
            raise InputError(f"{file.name} is {title}, a format that is not read. {remedy}")
