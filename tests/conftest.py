import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of published recordings, exports and vectors, which belong to others and are not in this project."""
    folder = os.environ.get("EPIRB_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("EPIRB_REFERENCE_DATA does not name the folder of reference recordings, exports and vectors")
    return Path(folder)
