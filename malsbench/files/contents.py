"""What decides whether two pieces of a user's code are the same."""

import hashlib
from collections.abc import Iterable

import msgspec
from msgspec.structs import astuple

from malsbench.system.source_code import bare_code

DIGEST_LENGTH = 10  # hexadecimal digits: short enough for a label, and too many to collide


def joint_digest(parts: Iterable[object]) -> str:
    """One digest for several values."""
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:DIGEST_LENGTH]


def code_digest(source: str) -> str:
    """A digest of Python's source that ignores comments, docstrings and blank lines."""
    return hashlib.sha256(bare_code(source).encode()).hexdigest()[:DIGEST_LENGTH]


class Contents(msgspec.Struct, frozen=True, omit_defaults=True):
    """The digests of some code. One that was not recorded is empty, and tells nothing apart."""

    source: str = ""  # of its own source alone
    files: str = ""  # of that, with the files that it depends on
    referred: str = ""  # of all that it refers to, if it is a function of a script or a notebook

    @property
    def digest(self) -> str:
        """One digest for both."""
        return joint_digest([self.files, self.referred]) if self.referred else self.files

    def is_same(self, other: "Contents") -> bool:
        pairs = zip(astuple(self), astuple(other), strict=True)
        return all(ours == theirs for ours, theirs in pairs if ours and theirs)
