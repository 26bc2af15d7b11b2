import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Keep the tests out of the user's cache folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYDCG_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of public test data, which is not part of the project."""
    folder = os.environ.get("PYDCG_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip(
            "set PYDCG_DATA to a folder with grammars/ (NLTK's large_grammars and book_grammars packages) "
            "and blimp/ (github.com/alexwarstadt/blimp); see docs/development.md"
        )
    return Path(folder)
