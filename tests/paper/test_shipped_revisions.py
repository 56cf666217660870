"""No shipped run carries a revision that its release did not have yet."""

from collections import Counter

import malsbench
from malsbench.algorithms.registry import is_borrowed
from malsbench.algorithms.revisions import released
from malsbench.store.labels import Label
from malsbench.store.stored import read_study, studies_in
from tests.helpers import ROOT

PAPERS = "ma-ssw", "ma-sw", "ma-simplex", "ma-mtsls1", "ma-mtsls2", "ma-cma", "chc"
# What revisions.toml gained under each version number. Add a line when that number is raised.
NEW_IN = {
    "0.1.0": dict.fromkeys(PAPERS, 2) | dict.fromkeys(("de", "ipop-cmaes", "ma-de"), 1),
    "0.2.0": {"ma-groups": 1},
    "0.3.0": {"ma-groups": 3} | dict.fromkeys(("shade-ils", "cc-rdg3", "mmes", "cso"), 1),
    "0.4.0": {"ma-groups": 4, "basin-hopping": 1, "lbfgs-restart": 1},
    "0.5.0": {"ma-groups": 5, "shade-ils": 2, "basin-hopping": 2, "lbfgs-restart": 2},
    "0.6.0": dict.fromkeys(("cbcc-rdg3", "cc-erdg", "cc-dg2", "cc-irrg"), 1),
}


def revisions_of(version):
    so_far = list(NEW_IN.values())[: list(NEW_IN).index(version) + 1]
    return {name: number for new in so_far for name, number in new.items()}


def test_the_table_of_releases_ends_with_today():
    assert revisions_of(malsbench.__version__) == {x: n for x, (n, _) in released().items()}


def test_no_run_has_a_later_revision_than_its_release():
    too_late = Counter()
    for top in (ROOT / "results").glob("reference*"):
        for study in map(read_study, studies_in(top)):
            made = Counter((key.algorithm, row.environment) for key, row in study.rows.items())
            for (label, machine), runs in made.items():
                name, record = Label.read(label).name, study.manifest.algorithms[label]
                known = revisions_of(study.manifest.environments[machine]["malsbench"])
                if not is_borrowed(name) and int(record.revision) > known[name]:
                    too_late[top.name, name] += runs
    assert not too_late
