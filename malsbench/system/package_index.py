"""Fetches a source archive from wherever the user's pip would, with pip's settings.

pip itself would run the archive's setup.py. We use the library that it uses, requests, so that
proxies, .netrc, redirects and certificates work alike. A message names a host and a cause, and
never a whole address, which may hold a password or a token.
"""

import ast
import logging
import os
import ssl
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter, Retry
from requests.utils import get_auth_from_url
from unearth import PackageFinder

_SECONDS = 20  # for an answer, unless pip is set to wait longer
_RETRIES = Retry(
    total=3, connect=1, backoff_factor=0.25, status_forcelist=(500, 502, 503, 520, 527)
).new(raise_on_status=False, respect_retry_after_header=False)
_CAUSES = {  # the first that fits counts
    requests.exceptions.SSLError: "has a certificate that cannot be verified (see pip's `cert`)",
    requests.exceptions.ProxyError: "cannot be reached through the proxy",
    requests.exceptions.InvalidSchema: "needs a kind of proxy or address that is not installed",
    requests.exceptions.Timeout: "did not answer in time",
    requests.exceptions.TooManyRedirects: "redirects without end",
    requests.exceptions.ConnectionError: "cannot be reached",
}


def archives(package: str, version: str, causes: list[str]) -> Iterator[bytes]:
    """The archive from each source that has it. Why the others failed is added to `causes`."""
    logging.getLogger("unearth").setLevel(logging.CRITICAL)
    settings = pip_settings()
    sources = _sources(settings)
    if not sources:
        causes.append("pip is set to use no index")
    for kind, address in sources:
        try:
            with requests.Session() as session:
                yield _Fetcher(session, settings).fetch(package, version, {kind: [address]})
        except Exception as error:  # whatever a network, a proxy or an index can do
            causes.append(_explained(error, address))


def pip_settings() -> dict[str, str]:
    """What pip's config files say, and over that the environment, which also holds without pip."""
    listed = {}
    with suppress(OSError, subprocess.SubprocessError):
        command = [sys.executable, "-I", "-m", "pip", "config", "list"]
        lines = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).splitlines()
        listed = dict(line.partition("=")[::2] for line in lines)
    settings = {
        key.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "download.", "install.")
        for key, value in listed.items()
        if key.startswith(section)
    }
    for name in ("UV_INDEX_URL", "UV_DEFAULT_INDEX"):
        if os.environ.get(name):
            settings["index-url"] = os.environ[name]
    for name, value in os.environ.items():
        if name.startswith("PIP_") and value:
            settings[name.removeprefix("PIP_").lower().replace("_", "-")] = value
    return settings


def _sources(settings: dict[str, str]) -> list[tuple[str, str]]:
    """Each place to look, as the keyword of a PackageFinder and an address."""
    indices = []
    if settings.get("no-index", "").lower() not in ("1", "true", "yes", "on"):
        indices = [settings.get("index-url") or PackageFinder().sources[0]["url"]]
        indices += settings.get("extra-index-url", "").split()
    links = settings.get("find-links", "").split()
    return [("index_urls", x) for x in indices] + [("find_links", x) for x in links]


class _Refusal(Exception):
    """A cause in our own words, which is safe to show."""


def _host(address: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(address)
        if parts.scheme not in ("http", "https"):
            return "a local source"
        if "@" not in parts.path + parts.query + parts.fragment:  # or it is part of a password
            return parts.netloc.rpartition("@")[2]
    return "an index with a malformed address"


def _explained(error: Exception, address: str) -> str:
    if isinstance(error, _Refusal):
        return f"{_host(address)} {error}"
    fitting = (cause for kind, cause in _CAUSES.items() if isinstance(error, kind))
    return f"{_host(address)} {next(fitting, f'failed with {type(error).__name__}')}"


class _SystemCertificates(HTTPAdapter):
    """Trusts the operating system's certificates too, as pip does."""

    def build_connection_pool_key_attributes(
        self, request: Any, verify: Any, cert: Any = None
    ) -> Any:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        if verify:
            pool["ssl_context"] = ssl.create_default_context()
        return host, pool


class _Fetcher:
    """Makes requests with pip's settings. It has the methods that a PackageFinder calls."""

    def __init__(self, session: requests.Session, settings: dict[str, str]) -> None:
        self._session, self._settings, self._refusal = session, settings, ""
        self._passwords: dict[str, tuple[str, str]] = {}
        for scheme in ("http://", "https://"):
            session.mount(scheme, _SystemCertificates(max_retries=_RETRIES))

    def get(self, url: str, **options: Any) -> requests.Response:
        return self._request("GET", url, options)

    def head(self, url: str, **options: Any) -> requests.Response:
        return self._request("HEAD", url, options)

    def iter_secure_origins(self) -> Iterator[tuple[str, str, str]]:
        yield "*", "*", "*"  # the caller checks the archive's checksum

    def fetch(self, package: str, version: str, source: dict[str, list[str]]) -> bytes:
        finder = PackageFinder(self, no_binary=[package], **source)
        found = finder.find_best_match(f"{package}=={version}").best
        if found is None:
            raise _Refusal(self._refusal or f"does not list {package} {version}")
        if found.link.is_file:
            return bytes(found.link.file_path.read_bytes())
        response = self.get(found.link.url_without_fragment)
        if not response.ok:
            raise _Refusal(self._refusal)
        return response.content

    def _request(self, method: str, url: str, options: dict[str, Any]) -> requests.Response:
        settings, host = self._settings, _host(url)
        if any(given := get_auth_from_url(url)):  # it holds for the index's files too
            self._passwords[host] = given
        options["auth"] = self._passwords.get(host)
        options["timeout"] = max(_SECONDS, float(settings.get("timeout", 0)))
        options["cert"] = settings.get("client-cert")
        if {host, urlsplit(url).hostname} & set(settings.get("trusted-host", "").split()):
            options["verify"] = False
        elif "cert" in settings:
            options["verify"] = str(Path(settings["cert"]).expanduser())
            if not Path(options["verify"]).exists():
                raise _Refusal("was not asked, because pip's `cert` names no file or folder")
        if "proxy" in settings:
            options["proxies"] = dict.fromkeys(("http", "https"), settings["proxy"])
        response = self._session.request(method, url, **options)
        if not response.ok:
            self._refusal = f"answered with the status {response.status_code}"
            if response.status_code in (requests.codes.unauthorized, requests.codes.forbidden):
                self._refusal += ", so check the user name and password"
        return response
