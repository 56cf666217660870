import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.suites.plain_cec2013 import made_up_data

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    threadpool_limits(1)  # the tests run in several processes


@pytest.fixture(scope="session")
def cec_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cec")
    for name, numbers in made_up_data().items():
        np.savetxt(folder / f"{name}.txt", numbers, "%.17g", ",")
    return folder
