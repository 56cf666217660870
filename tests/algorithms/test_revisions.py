import shutil

import pytest

from malsbench.algorithms import renew, revisions
from malsbench.algorithms.registry import REGISTRY


@pytest.mark.parametrize("name", REGISTRY)
def test_a_change_of_code_has_been_declared(name):
    assert revisions.revision(name).isdecimal(), revisions.__doc__


def test_a_digest_ignores_only_comments_and_docstrings():
    code = 'def f(x):\n    """Old."""\n    return x + 1\n'
    reworded = code.replace("Old.", "New\n\n    words.").replace("1\n", "1  # why\n\n")
    assert revisions.code_digest(code) == revisions.code_digest(reworded)
    assert revisions.code_digest(code) != revisions.code_digest(code.replace("1", "2"))


def test_moving_a_file_changes_no_digest(tmp_path, monkeypatch):
    before, package = revisions.algorithm_digest("de"), tmp_path / "malsbench"
    shutil.copytree(revisions._PACKAGE, package)
    monkeypatch.setattr(revisions, "_PACKAGE", package)
    monkeypatch.setattr(revisions, "_module", revisions._module.__wrapped__)
    moved = (package / "algorithms/operators/population.py").rename(
        package / "problem" / "crowd.py"
    )
    de = package / "algorithms" / "de.py"
    de.write_text(de.read_text().replace("algorithms.operators.population", "problem.crowd"))
    assert revisions.algorithm_digest("de") == before
    moved.write_text(moved.read_text() + "x = 1\n")
    assert revisions.algorithm_digest("de") != before


def test_renewing_raises_only_what_is_named(tmp_path, monkeypatch):
    before = revisions.released()
    monkeypatch.setattr(renew, "LISTED", tmp_path / "new.toml")
    renew.renew(["de"])
    monkeypatch.setattr(revisions, "LISTED", tmp_path / "new.toml")
    assert revisions.released() == before | {"de": [before["de"][0] + 1, before["de"][1]]}
