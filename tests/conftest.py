from pathlib import Path

import pytest
from hypothesis import settings

from lifetick.laws.core.registry import USERS

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(autouse=True)
def _own_families_are_forgotten():
    """A family that one test defines must not join the next one's `all=True`."""
    before = dict(USERS)
    yield
    USERS.clear()
    USERS.update(before)


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def shared():
    """Reference values and third-party data, which may not be redistributed with the project."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the third-party reference data are not beside this checkout")
    return folder
