import pytest

from rfzones.inputs.antennas.formats import read_pattern


@pytest.fixture
def read(tmp_path):
    def read(text, name="antenna.msi", gain_dbi=None, encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return read_pattern(tmp_path / name, gain_dbi)[0]

    return read
