"""Starting the page on this machine, and leaving nothing behind when it stops."""

import html
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import ExitStack, suppress
from pathlib import Path

import uvicorn

from lifetick.errors import ParameterError
from lifetick.page.server import Page
from lifetick.page.uploads import Uploads
from lifetick.page.worker import Worker

_HOST = "127.0.0.1"


def launch(file: Path | None, port: int, browser: bool, version: str) -> None:
    """Serve the page until the process is told to stop. Its address goes to standard output."""
    _stop_in_order()
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        listener = stack.enter_context(listening(port))
        scratch = tempfile.TemporaryDirectory(prefix="lifetick-", ignore_cleanup_errors=True)
        folder = Path(stack.enter_context(scratch))  # which only its owner may enter
        uploads = Uploads(folder)
        first_file = None if file is None else uploads.copy(file)
        worker = Worker(folder)
        stack.callback(worker.close)
        port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
        address = f"http://{_HOST}:{port}/?token={token}"
        print(address, flush=True)
        print("The page is at that address until you press Ctrl-C.", file=sys.stderr)
        if browser:
            _open_in_browser(address, folder)
        server_for(Page(uploads, worker, version, first_file), port, token).run([listener])


def listening(port: int) -> socket.socket:
    """A socket that only this machine can reach. Port 0 is any that is free."""
    try:
        return socket.create_server((_HOST, port))
    except (OSError, OverflowError) as error:
        reason = getattr(error, "strerror", None) or "there is no such port"
        raise ParameterError(
            f"--port {port} cannot be used: {reason.partition(' (')[0]}. Give another, or 0 for "
            "any that is free."
        ) from None


def server_for(page: Page, port: int, token: str) -> uvicorn.Server:
    """A quiet server for the page, with no WebSockets, and no trust in a proxy's headers."""
    config = uvicorn.Config(
        page.application(port, token),
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        log_level="critical",
        timeout_graceful_shutdown=1,
    )
    return uvicorn.Server(config)


def _stop_in_order() -> None:
    """Take a request to stop, or the closing of the terminal, as Ctrl-C. Then the files go too."""
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)


def _open_in_browser(address: str, folder: Path) -> None:
    """Go through a private file, since other users can read a browser's command line."""
    redirect = folder / "open.html"
    target = html.escape(address)
    redirect.write_text(
        f'<!doctype html><meta http-equiv="refresh" content="0;url={target}">'
        f'<title>lifetick</title><a href="{target}">Open lifetick</a>'
    )
    threading.Thread(target=webbrowser.open, args=[redirect.as_uri()], daemon=True).start()
