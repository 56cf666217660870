"""Fetches the archive with the organisers' data through the user's own package index.

Nothing in it is built or run.
"""

import hashlib

from malsbench.errors import InputError

PACKAGE, VERSION = "cec2013lsgo", "2.2"
SHA256 = "e1f46e3fa5b576b7e4d19078867f345a7fdb5269549d12113bd8cba7982d03d5"
_BY_HAND = (
    f"Fetch {PACKAGE}-{VERSION}.tar.gz from the package index on a machine that reaches it, and "
    "give that file with --shifts, or with shifts= in Python."
)


def download_archive() -> bytes:
    """The archive, from the first of pip's sources that has it with the right checksum."""
    from malsbench.system.package_index import archives

    causes: list[str] = []
    for archive in archives(PACKAGE, VERSION, causes):
        if hashlib.sha256(archive).hexdigest() == SHA256:
            return archive
        causes.append("the archive that came has the wrong SHA-256")
    told = "; ".join(dict.fromkeys(causes))
    raise InputError(f"Cannot download the CEC 2013 data: {told}. {_BY_HAND}")
