import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def nothing_saved(monkeypatch):
    monkeypatch.delenv("FRAGLIB_CAMPAIGNS", raising=False)


@pytest.fixture
def samples():
    """A folder of real records and tables that the project may not ship: FRAGLIB_SAMPLES."""
    folder = Path(os.environ.get("FRAGLIB_SAMPLES", "missing"))
    if not (folder / "records").is_dir():
        pytest.skip("FRAGLIB_SAMPLES does not name a folder with records/ and tables/")
    return folder
