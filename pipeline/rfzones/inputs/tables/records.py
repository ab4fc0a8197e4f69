"""A table as text cells under a header."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from rfzones.errors import InputError
from rfzones.inputs.tables.text import read_text


@dataclass(frozen=True)
class Records:
    name: str
    header: list[str]
    keys: list[str]
    rows: list[list[str]]
    row_numbers: list[int]

    def number(self, row_index: int, key: str) -> float:
        cell = self.rows[row_index][self.keys.index(key)]
        try:
            return float(cell)
        except ValueError:
            place = f"{self.name}, row {self.row_numbers[row_index]}"
            raise InputError(f'{place}: {key} is "{cell}". It must be a number.') from None


def read_records(path: Path) -> Records:
    header, *rows = csv.reader(read_text(path).strip().split("\n"))
    keys = [re.sub(r"\W+", "_", name.lower()).strip("_") for name in header]
    return Records(path.name, header, keys, rows, list(range(2, len(rows) + 2)))
