import pytest

import lifetick as lt
from lifetick.data.formats.text import delimited


@pytest.fixture
def write(tmp_path):
    def write(content, name="lives.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: lt.read(write(content), **options)


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    """Runs a test again with every file taking the path of large ones."""
    if request.param == "large":
        monkeypatch.setattr(delimited, "SMALL", 0)


@pytest.fixture
def clean():
    return lt.LifeData([5, 12, 12, 340, 1250], [1, 1, 0, 1, 0])
