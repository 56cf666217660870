"""What decides whether two pieces of a user's code are the same."""

import hashlib
from collections.abc import Iterable, Mapping

import msgspec

from malsbench.system.source_code import bare_code

DIGEST_LENGTH = 10  # hexadecimal digits: short enough for a label, and too many to collide
DIGESTS = "source", "files", "referred"  # the fields of Contents that describe the code itself


def joint_digest(parts: Iterable[object]) -> str:
    """One digest for several values."""
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:DIGEST_LENGTH]


def code_digest(source: str) -> str:
    """A digest of Python's source that ignores comments, docstrings and blank lines."""
    return hashlib.sha256(bare_code(source).encode()).hexdigest()[:DIGEST_LENGTH]


class Contents(msgspec.Struct, frozen=True, omit_defaults=True):
    """The digests of some code."""

    source: str = ""  # of its own source alone
    files: str = ""  # of that, with the files that it depends on
    referred: str = ""  # of all that it refers to, as a notebook's function or a script does
    read: dict[str, str] = {}  # of each further file that its runs have read, by its key
    unknown: list[str] = []  # the names of those above that cannot be had, and tell nothing apart

    @property
    def digest(self) -> str:
        """One digest for all that is known before the first run."""
        return joint_digest([self.files, self.referred]) if self.referred else self.files

    def is_same(self, other: "Contents") -> bool:
        known = set(DIGESTS).difference(self.unknown, other.unknown)
        is_same_code = all(getattr(self, name) == getattr(other, name) for name in known)
        return is_same_code and not differing_files(self.read, other.read)


def differing_files(ours: Mapping[str, str], theirs: Mapping[str, str]) -> dict[str, str]:
    """Our digests of the files that both have read, and that differ."""
    return {key: x for key, x in sorted(ours.items()) if theirs.get(key, x) != x}


def revision_with(revision: str, changed_files: Mapping[str, str]) -> str:
    """The revision of the same code with some of its data changed. Every study gets the same."""
    return joint_digest([revision, dict(changed_files)]) if changed_files else revision
