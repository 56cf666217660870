"""Every suite, by name."""

from malsbench.suites.cec2013.definition import CEC2013
from malsbench.suites.soco.definition import SOCO

SUITES = {suite.name: suite for suite in (SOCO, CEC2013)}
DEFAULT = SOCO  # also of a study or a table that names none
