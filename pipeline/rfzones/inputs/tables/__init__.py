"""Site lists and plain tables, from the files that users really have."""

from rfzones.inputs.tables.records import Records, read_records
from rfzones.inputs.tables.site_table import read_site, read_sites
from rfzones.inputs.tables.source import SiteRow, SiteTable, TableSource
from rfzones.inputs.tables.text import read_text

__all__ = [
    "Records",
    "SiteRow",
    "SiteTable",
    "TableSource",
    "read_records",
    "read_site",
    "read_sites",
    "read_text",
]
