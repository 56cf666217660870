"""The digest of a user's files. It sees edits; a replay sees whatever else changes the results."""

import hashlib
from collections.abc import Iterable
from importlib.util import decode_source

from malsbench.algorithms.revisions import DIGEST_LENGTH, code_digest


def source_digest(source: bytes) -> str:
    """Of Python's source, without its comments. One that cannot be parsed counts whole."""
    try:
        return code_digest(decode_source(source))
    except Exception:  # any fault of syntax or of encoding, which its import will report
        return hashlib.sha256(source).hexdigest()[:DIGEST_LENGTH]


def joint_digest(parts: Iterable[object]) -> str:
    return hashlib.sha256(repr(list(parts)).encode()).hexdigest()[:DIGEST_LENGTH]
