"""The digest of a user's Python file."""

import hashlib
from importlib.util import decode_source

from malsbench.files.contents import DIGEST_LENGTH, code_digest


def source_digest(source: bytes) -> str:
    """Of Python's source, without its comments. One that cannot be parsed counts whole."""
    try:
        return code_digest(decode_source(source))
    except Exception:  # any fault of syntax or of encoding, which its import will report
        return hashlib.sha256(source).hexdigest()[:DIGEST_LENGTH]
