"""Every suite, by name."""

from malsbench.errors import unknown_name
from malsbench.suites.blocks.definition import BLOCKS
from malsbench.suites.borrowed.definitions import BORROWED
from malsbench.suites.cec2010.definition import CEC2010
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.real.definition import REAL
from malsbench.suites.soco.definition import SOCO
from malsbench.suites.suite import Suite

SUITES = {suite.name: suite for suite in (SOCO, CEC2013, CEC2010, BLOCKS, REAL, *BORROWED)}
DEFAULT = SOCO  # also of a study or a table that names none


def find_suite(name: object) -> Suite | None:
    """Our suite of this name in any spelling, such as CEC-2013. None if there is none."""
    return next((suite for known, suite in SUITES.items() if _bare(known) == _bare(name)), None)


def suite_named(name: object) -> Suite:
    """Like `find_suite`, but an unknown name is refused."""
    if (suite := find_suite(name)) is None:
        raise unknown_name("suite", str(name), SUITES)
    return suite


def _bare(name: object) -> str:
    return "".join(filter(str.isalnum, str(name).lower()))
