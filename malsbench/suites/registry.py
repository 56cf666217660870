"""Every suite, by name."""

from malsbench.suites.soco.definition import SOCO

SUITES = {suite.name: suite for suite in (SOCO,)}
DEFAULT = SOCO  # also of a study or a table that names none
