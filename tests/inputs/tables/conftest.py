import pytest

from rfzones.errors import InputError
from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.tables import read_sites


def place(*keys):
    return ".".join(["study", *map(str, keys)])


@pytest.fixture
def load(tmp_path):
    """Read sites from a file's content, or from a file that exists, with a table's keys."""

    def load(content=None, name="sites.csv", model=EmitterFields, **keys):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sites({"file": str(name), **keys}, model, tmp_path, place)

    return load


@pytest.fixture
def sites(load):
    """The fields that each row was given."""
    return lambda *args, **keys: [row.fields.model_dump(exclude_unset=True) for row in load(*args, **keys).rows]


@pytest.fixture
def refusal(load):
    def refusal(*args, **keys):
        with pytest.raises(InputError) as caught:
            load(*args, **keys)
        return str(caught.value)

    return refusal
