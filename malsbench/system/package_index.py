"""Fetches a source archive from the index that pip is set to use.

pip itself would run the archive's setup.py, so unearth finds and fetches it instead.
"""

import ast
import logging
import os
import subprocess
import sys

from unearth import PackageFinder
from unearth.auth import MultiDomainBasicAuth
from unearth.fetchers import PyPIClient

_TIMEOUT_SECONDS = 60


def source_archive(package: str, version: str) -> bytes:
    """The archive's bytes. Do not show what this raises: an address may hold a password."""
    logging.getLogger("unearth").setLevel(logging.CRITICAL)  # its warnings have addresses too
    settings, indices = _pip_settings(), []
    if settings.get("no-index", "").lower() not in ("1", "true", "yes", "on"):
        indices = [settings.get("index-url") or PackageFinder().sources[0]["url"]]
        indices += settings.get("extra-index-url", "").split()
    links = settings.get("find-links", "").split()
    if not indices and not links:  # the finder would turn to its default
        raise LookupError("pip is set to use no index")
    with PyPIClient(
        trusted_hosts=settings.get("trusted-host", "").split(),
        verify=settings.get("cert", True),
        proxy=settings.get("proxy"),
        auth=MultiDomainBasicAuth(prompting=False, index_urls=indices),
        follow_redirects=True,
        timeout=_TIMEOUT_SECONDS,
    ) as client:
        finder = PackageFinder(client, index_urls=indices, find_links=links, no_binary=[package])
        link = finder.find_best_match(f"{package}=={version}").best.link
        return bytes(client.get(link.url_without_fragment).raise_for_status().content)


def _pip_settings() -> dict[str, str]:
    """What pip's config files say, and over that the environment, which also holds without pip."""
    command = [sys.executable, "-I", "-m", "pip", "config", "list"]
    lines = subprocess.run(command, text=True, capture_output=True).stdout.splitlines()
    listed = dict(line.partition("=")[::2] for line in lines)
    settings = {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "download.", "install.")
        for key, value in listed.items()
        if key.startswith(section)
    }
    for name, value in os.environ.items():
        if name.startswith("PIP_") and value:
            settings[name.removeprefix("PIP_").lower().replace("_", "-")] = value
    return settings
