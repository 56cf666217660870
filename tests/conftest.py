import gc

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.suites.plain_cec2013 import made_up_data

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


# What `make test-quick` runs. These start no study, and draw no report.
QUICK = (
    *("algorithms/test_groups_decisions", "algorithms/test_revisions", "files/", "problem/"),
    *("published/", "sources/test_named_formats", "sources/test_reading", "stats/test_conclusions"),
    *("stats/test_grouping", "stats/test_nonparametric", "stats/test_rank_sum", "store/test_att"),
    *("suites/test_soco", "suites/test_cec2010", "suites/test_real", "system/test_internals"),
    *("system/test_fresh", "system/test_locks", "api/test_minimize", "test_docs.py::test_links"),
    *("test_docs.py::test_every_public", "paper/test_shipped_revisions"),
)
NEED_PDF = "report/", "test_docs.py", "cli/test_stats.py::test_a_study_gives"


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the quick tests")


def is_among(starts, test):
    return test.nodeid.removeprefix("tests/").startswith(starts)


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        items[:] = [test for test in items if is_among(QUICK, test)]


def pytest_collection_finish():
    threadpool_limits(1)  # the tests run in several processes
    gc.freeze()  # or the collector would walk all the libraries again and again
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def pdf_only_where_it_is_checked(request, monkeypatch):
    """Every figure is still drawn as PNG. Embedding its fonts in a PDF takes most of the time."""
    if not is_among(NEED_PDF, request.node):
        monkeypatch.setattr("malsbench.report.images._pdf", lambda figure: b"%PDF")


@pytest.fixture(scope="session")
def cec_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cec")
    for name, numbers in made_up_data().items():
        np.savetxt(folder / f"{name}.txt", numbers, "%.17g", ",")
    return folder
