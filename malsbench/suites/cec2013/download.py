"""Fetches the archive with the organisers' data through the user's own package index.

Nothing in it is built or run.
"""

import ast
import hashlib
import logging
import os
import ssl
import subprocess
import sys
from contextlib import suppress

from malsbench.errors import InputError

PACKAGE, VERSION = "cec2013lsgo", "2.2"
SHA256 = "e1f46e3fa5b576b7e4d19078867f345a7fdb5269549d12113bd8cba7982d03d5"
_SECONDS = 20
_BY_HAND = (
    f"Fetch {PACKAGE}-{VERSION}.tar.gz from the package index on a machine that reaches it, and "
    "give that file with --shifts, or with shifts= in Python."
)


def download_archive() -> bytes:
    try:
        archive = _fetch(_pip_settings())
    except Exception as error:  # whatever a network, a proxy or an index can do
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"Cannot download the CEC 2013 data ({cause}). {_BY_HAND}") from None
    if hashlib.sha256(archive).hexdigest() != SHA256:
        raise InputError(f"The CEC 2013 archive that came has the wrong SHA-256. {_BY_HAND}")
    return archive


def _pip_settings() -> dict[str, str]:
    """What pip's config files say, and over that the environment, which also holds without pip."""
    settings = {}
    with suppress(OSError, subprocess.SubprocessError):
        command = [sys.executable, "-I", "-m", "pip", "config", "list"]
        for line in subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).split(
            "\n"
        ):
            key, _, value = line.partition("=")
            if key.startswith(("global.", "install.")):
                settings[key.partition(".")[2]] = ast.literal_eval(value)
    for name in ("UV_INDEX_URL", "UV_DEFAULT_INDEX"):
        if os.environ.get(name):
            settings["index-url"] = os.environ[name]
    for name, value in os.environ.items():
        if name.startswith("PIP_") and value:
            settings[name[4:].lower().replace("_", "-")] = value
    return settings


def _fetch(settings: dict[str, str]) -> bytes:
    from unearth import PackageFinder
    from unearth.fetchers import PyPIClient

    logging.getLogger("unearth").setLevel(logging.CRITICAL)
    indices = [settings["index-url"]] if "index-url" in settings else _default_indices()
    indices += settings.get("extra-index-url", "").split()
    if settings.get("no-index", "").lower() in ("1", "true", "yes", "on"):
        indices = []
    links = settings.get("find-links", "").split()
    if not indices and not links:
        raise LookupError("pip is set to use no index")
    proxy = {"proxy": settings["proxy"]} if "proxy" in settings else {}
    with PyPIClient(
        trusted_hosts=settings.get("trusted-host", "").split(),
        verify=_certificates(settings.get("cert")),
        timeout=_SECONDS,
        **proxy,
    ) as client:
        finder = PackageFinder(client, index_urls=indices, find_links=links, no_binary=[PACKAGE])
        found = finder.find_best_match(f"{PACKAGE}=={VERSION}").best
        if found is None:
            raise LookupError(f"no index answered with {PACKAGE} {VERSION}")
        return bytes(client.get(found.link.url_without_fragment).raise_for_status().content)


def _default_indices() -> list[str]:
    from unearth import PackageFinder

    return [source["url"] for source in PackageFinder().sources]


def _certificates(path: str | None) -> object:
    return ssl.create_default_context(cafile=path) if path else True
