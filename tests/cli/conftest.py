import pytest

from tests.command import printed


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "lives.csv").write_text(text)
        return tmp_path / "lives.csv"

    return write


@pytest.fixture(scope="session")
def saved_aarset(examples, tmp_path_factory):
    """The default ranking of Aarset's devices, made once."""
    path = tmp_path_factory.mktemp("saved") / "aarset.json"
    path.write_text(printed("fit", examples / "aarset.csv", "--json", "--at", 20))
    return path
