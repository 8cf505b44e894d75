from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's field data, which is not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the field data in ../shared are absent")
    return folder


@pytest.fixture(scope="session")
def edi_cases():
    """One synthetic station, written in many awkward ways."""
    return ROOT / "tests" / "cases" / "edi"
