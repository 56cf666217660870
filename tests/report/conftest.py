import csv

import pytest

from malsbench.algorithms.registry import REGISTRY
from malsbench.paper.readings import AS_PRINTED
from tests.helpers import graded, invoke, write_study

HOSTILE = ["=1+1", "<b>x</b>", "a_b&c%", "$x$", r"$\oops{", "_[α]* é 日", "a long name " * 13 + "!"]
WIDE = list(REGISTRY)[14::-1]


@pytest.fixture(scope="session")
def hostile_report(tmp_path_factory):
    """A report whose algorithms and functions have names that mean something to other programs."""
    folder = tmp_path_factory.mktemp("labels")
    with (folder / "t.csv").open("w", encoding="utf-8", newline="") as file:
        rows = ([label, *range(i, i + len(HOSTILE))] for i, label in enumerate(HOSTILE))
        csv.writer(file).writerows([["function", *HOSTILE], *rows])
    invoke("stats", folder)
    return folder / "report"


@pytest.fixture(scope="session")
def wide_study(tmp_path_factory):
    """Fifteen algorithms, in the reverse of their usual order, and one variant."""
    labels = [*WIDE, AS_PRINTED.label("ma-ssw")]
    folder = write_study(tmp_path_factory.mktemp("wide"), graded(labels, [50], runs=5))
    invoke("stats", folder)
    return folder
