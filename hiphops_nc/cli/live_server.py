"""Serves the latest report, from memory, to a browser on this computer."""

import mimetypes
import secrets
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer
from urllib.parse import unquote, urlsplit

from hiphops_nc.errors import refusal

_LOOPBACK = "127.0.0.1"
# A page asks for the version after its own, and is answered when there is one or after this long.
_SECONDS_OF_A_WAIT = 20


class LiveServer(ThreadingHTTPServer):
    """Holds the files by name. A request never leads to the disk."""

    def __init__(self, port: int) -> None:
        self._changed = threading.Condition()
        self._files: Mapping[str, bytes] = {}
        self._version = ""
        super().__init__((_LOOPBACK, port), _Handler)

    def server_bind(self) -> None:
        """Bind without the look-up of this computer's name, which can take seconds."""
        TCPServer.server_bind(self)
        self.server_port = self.server_address[1]

    @property
    def address(self) -> str:
        """Where the page is."""
        return f"http://{_LOOPBACK}:{self.server_port}/"

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Replace the files, and tell the pages that wait."""
        with self._changed:
            self._files, self._version = files, secrets.token_hex(8)
            self._changed.notify_all()

    def file(self, name: str) -> tuple[bytes | None, str]:
        """A file and the version that it is of. Waits for the first result."""
        with self._changed:
            self._changed.wait_for(lambda: self._version)
            return self._files.get(name), self._version

    def version_after(self, seen: str) -> str:
        """The latest version, once that is another or the wait is over."""
        with self._changed:
            self._changed.wait_for(lambda: self._version not in ("", seen), _SECONDS_OF_A_WAIT)
            return self._version or seen


class _Handler(BaseHTTPRequestHandler):
    server: LiveServer

    def do_GET(self) -> None:
        # Any other name is that of a site which has pointed its own name at this computer.
        port = self.server.server_port
        hosts = [host + f":{port}" * (port != 80) for host in (_LOOPBACK, "localhost")]
        if self.headers.get("Host", "").lower() not in hosts:
            return self.send_error(HTTPStatus.FORBIDDEN)
        target = urlsplit(self.path)
        name = unquote(target.path).removeprefix("/") or "index.html"
        if name == "version":
            return self._send(self.server.version_after(target.query).encode(), "text/plain")
        content, version = self.server.file(name)
        if content is None:
            return self.send_error(HTTPStatus.NOT_FOUND)
        if name == "index.html":
            content += f'<data id="version" value="{version}"></data>'.encode()
        return self._send(content, mimetypes.guess_type(name)[0] or "application/octet-stream")

    def _send(self, content: bytes, kind: str) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("X-Frame-Options", "DENY")
        self.end_headers()
        self.wfile.write(content)

    def handle(self) -> None:
        with suppress(ConnectionError):  # the reader has closed the page
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """The terminal is for the results."""


@contextmanager
def serving(port: int) -> Iterator[LiveServer]:
    """A server on this port of the loopback address, or with 0 on any that is free."""
    try:
        server = LiveServer(port)
    except OSError as error:
        message = f"cannot listen on port {port}: {error.strerror or error}"
        raise refusal(
            "output", message, hint="name another with --port, or leave that out"
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
