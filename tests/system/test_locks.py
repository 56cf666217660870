import errno
import fcntl
import os
import subprocess
import sys

import pytest

from malsbench.system import locks


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_without_flock_only_a_living_holder_blocks(tmp_path, monkeypatch, code):
    def unsupported(*args):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(fcntl, "flock", unsupported)
    path = tmp_path / ".lock"
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as holder:
        path.write_text(locks._identity(holder.pid))
        with pytest.raises(locks.Busy), locks.locked(path):
            pass
        holder.kill()
    for _ in range(2):
        with locks.locked(path) as sure:
            assert not sure and path.read_text().startswith(f"{os.getpid()} ")
