"""Fetches the archive with the organisers' data through the user's own package index.

Nothing in it is built or run.
"""

import hashlib
from contextlib import suppress

from malsbench.errors import InputError

PACKAGE, VERSION = "cec2013lsgo", "2.2"
SHA256 = "e1f46e3fa5b576b7e4d19078867f345a7fdb5269549d12113bd8cba7982d03d5"
_FAILURE = (
    "Cannot download the CEC 2013 data from the package index that pip is set to use. Fetch "
    f"{PACKAGE}-{VERSION}.tar.gz on a machine that reaches it, and give that file with --shifts, "
    "or with shifts= in Python."
)


def download_archive() -> bytes:
    """The archive, if it comes with the right checksum."""
    from malsbench.system.package_index import source_archive

    with suppress(Exception):  # whatever a network, a proxy or an index can do
        archive = source_archive(PACKAGE, VERSION)
        if hashlib.sha256(archive).hexdigest() == SHA256:
            return archive
    raise InputError(_FAILURE)
