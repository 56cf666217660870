"""Every suite, by name."""

from malsbench.errors import unknown_name
from malsbench.suites.cec2010.definition import CEC2010
from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.real.definition import REAL
from malsbench.suites.soco.definition import SOCO
from malsbench.suites.suite import Suite

SUITES = {suite.name: suite for suite in (SOCO, CEC2013, CEC2010, REAL)}
DEFAULT = SOCO  # also of a study or a table that names none


def suite_named(name: object) -> Suite:
    """In any spelling, such as CEC-2013."""
    plain = "".join(filter(str.isalnum, str(name).lower()))
    if plain not in SUITES:
        raise unknown_name("suite", str(name), SUITES)
    return SUITES[plain]
