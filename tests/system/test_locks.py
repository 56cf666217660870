"""A study on a file system without locks."""

import errno

import pytest

from malsbench.errors import InputError
from malsbench.store.writing import only_writer

fcntl = pytest.importorskip("fcntl")


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_it_still_has_one_writer_at_a_time(tmp_path, monkeypatch, code):
    def refuse(*args):
        raise OSError(code, "no locks here")

    (tmp_path / ".lock").touch()  # as a copy of a study has it
    monkeypatch.setattr(fcntl, "flock", refuse)
    for _ in range(2):
        with only_writer(tmp_path), pytest.raises(InputError, match=r"delete .*\.lock-held"):
            only_writer(tmp_path).__enter__()
