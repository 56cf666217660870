"""The download, against an index on this machine."""

import base64
import hashlib
import os
import socket
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from shutil import which
from urllib.parse import urlsplit

import pytest
import trustme

from malsbench.errors import InputError
from malsbench.suites.cec2013 import download

ARCHIVE, FILE, SECRET = b"the archive", "cec2013lsgo-2.2.tar.gz", "s3cret"


class Index(BaseHTTPRequestHandler):
    """The first part of the path says how it behaves. As a proxy, it answers for any host."""

    def do_GET(self):
        path = urlsplit(self.path).path
        kind = path.split("/")[1]
        password = "Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode()
        if kind == "private" and self.headers["Authorization"] != password:
            self.answer(401)
        elif kind == "empty" or (kind == "lost" and path.endswith(FILE)):
            self.answer(404)
        elif kind == "moved":
            self.answer(302, Location=path.replace("moved", "plain"))
        elif path.endswith(FILE):
            self.answer(200, ARCHIVE)
        else:
            scheme = "https" if isinstance(self.connection, ssl.SSLSocket) else "http"
            link = f"{scheme}://{self.headers['Host']}/{kind}/{FILE}"
            self.answer(200, f'<a href="{link}">{FILE}</a>'.encode())

    def answer(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"Content-Type": "text/html", **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    for name in list(os.environ):
        if name.upper().startswith("PIP_") or name.upper().endswith(("_PROXY", "_BUNDLE")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)  # which switches off all of pip's files
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setattr(download, "SHA256", hashlib.sha256(ARCHIVE).hexdigest())
    with ThreadingHTTPServer(("127.0.0.1", 0), Index) as made:
        made.host = f"127.0.0.1:{made.server_port}"
        threading.Thread(target=made.serve_forever, args=[0.01], daemon=True).start()
        yield made
        made.shutdown()


@pytest.fixture
def dead():
    """The address of a port that is ours, and that nothing listens on."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.mark.parametrize(
    "settings",
    [
        {"PIP_INDEX_URL": "http://{host}/moved"},
        {"PIP_INDEX_URL": "http://ann:{secret}@{host}/private"},
        {"PIP_INDEX_URL": "http://{host}/empty", "PIP_EXTRA_INDEX_URL": "http://{host}/plain"},
        {"PIP_INDEX_URL": "http://{dead}/plain", "PIP_PROXY": "http://{host}"},
        {"PIP_INDEX_URL": "http://{dead}/plain", "http_proxy": "http://{host}"},
        {"PIP_INDEX_URL": "http://{host}/plain", "http_proxy": "{dead}", "no_proxy": "127.0.0.1"},
    ],
)
def test_it_works_where_pip_does(server, dead, monkeypatch, settings):
    for name, value in settings.items():
        monkeypatch.setenv(name, value.format(host=server.host, dead=dead, secret=SECRET))
    assert download.download_archive() == ARCHIVE


def test_it_reads_netrc(server, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text(f"machine 127.0.0.1 login ann password {SECRET}")
    monkeypatch.setenv("PIP_INDEX_URL", f"http://{server.host}/private")
    assert download.download_archive() == ARCHIVE


@pytest.mark.skipif(not which("openssl"), reason="openssl names the certificates in a folder")
def test_it_takes_a_file_or_a_folder_of_certificates(server, monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    monkeypatch.setenv("PIP_INDEX_URL", f"https://{server.host}/plain")
    with pytest.raises(InputError, match="--shifts"):
        download.download_archive()
    authority.cert_pem.write_to_path(tmp_path / "ours.pem")
    subprocess.run(["openssl", "rehash", tmp_path], check=True)
    for place in (tmp_path / "ours.pem", tmp_path):
        monkeypatch.setenv("PIP_CERT", str(place))
        assert download.download_archive() == ARCHIVE


@pytest.mark.parametrize(
    "index",
    [
        "http://ann:{secret}@{host}/empty",
        "http://ann:{secret}@{host}/lost",
        "http://{host}/lost/{secret}",
        "http://bob:{secret}@{host}/private",
        "http://ann:{secret}@{dead}/",
    ],
)
def test_a_failure_names_the_remedy_and_no_address(server, dead, monkeypatch, caplog, index):
    monkeypatch.setenv("PIP_INDEX_URL", index.format(host=server.host, dead=dead, secret=SECRET))
    with pytest.raises(InputError, match="--shifts") as raised:
        download.download_archive()
    said = str(raised.value) + caplog.text
    assert SECRET not in said and "127.0.0.1" not in said


def test_another_archive_is_refused(server, monkeypatch):
    monkeypatch.setenv("PIP_INDEX_URL", f"http://{server.host}/plain")
    monkeypatch.setattr(download, "SHA256", "0" * 64)
    with pytest.raises(InputError, match="--shifts"):
        download.download_archive()
