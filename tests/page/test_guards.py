"""Each guard of the page, against a server of the test's own."""

import os
import shlex
import socket
import stat
import subprocess
import time
from html import unescape
from urllib.parse import urlsplit

import pytest

from tests.command import as_process, run
from tests.page.serving import TOKEN, Served

LIVES = b"cycles,failed\n3,1\n5,1\n8,1\n9,0\n12,1\n14,1\n"
ROUTES = [("GET", path) for path in ("/", "/page.js", "/page.css", "/no-such-route")]
WRITES = [("POST", path) for path in ("/upload", "/example/bench", "/answer", "/download/report")]


def test_it_listens_on_the_loopback_address_alone(served):
    assert served.listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(("method", "path"), ROUTES + WRITES)
def test_every_route_needs_the_token(served, method, path):
    assert served.request(method, path, signed=False).status == 403
    assert served.request(method, f"{path}?token={TOKEN[:-1]}", signed=False).status == 403
    for cookie in (f"lifetick-{served.port}=wrong", f"lifetick-{served.port + 1}={TOKEN}"):
        assert served.request(method, path, headers={"Cookie": cookie}).status == 403


def test_the_token_is_traded_for_a_cookie_that_is_named_by_port(served):
    reply = served.request("GET", f"/?token={TOKEN}", signed=False)
    assert (reply.status, reply.headers["location"]) == (303, "/")
    cookie = reply.headers["set-cookie"].lower()
    assert cookie.startswith(f"lifetick-{served.port}={TOKEN}")
    assert "httponly" in cookie
    assert "samesite=lax" in cookie


@pytest.mark.parametrize(("method", "path"), ROUTES + WRITES)
def test_every_route_refuses_another_host(served, method, path):
    for host in (f"rebound.example:{served.port}", "127.0.0.1:1"):
        assert served.request(method, path, headers={"Host": host}).status == 400


@pytest.mark.parametrize(("method", "path"), WRITES)
@pytest.mark.parametrize(
    "header",
    [
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
        ("Origin", "http://other.example"),
        ("Origin", "null"),
    ],
)
def test_no_other_origin_may_write(served, method, path, header):
    reply = served.request(method, path, b"{}", [header])
    assert reply.status == 403
    assert not any(name.lower().startswith("access-control") for name in reply.headers)


def test_the_page_itself_may_write(served):
    for header in (("Sec-Fetch-Site", "same-origin"), ("Origin", served.origin)):
        assert b'"file"' in served.request("POST", "/upload", LIVES, [header]).body


def test_there_are_no_websockets(served):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade["Sec-WebSocket-Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    assert served.request("GET", "/", headers=upgrade).status != 101


@pytest.mark.parametrize("signed", [True, False])
def test_every_reply_carries_the_policies(served, signed):
    for method, path in ROUTES + WRITES:
        headers = served.request(method, path, signed=signed).headers
        policy = headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
        assert headers["x-content-type-options"] == "nosniff"
        assert headers["referrer-policy"] == "same-origin"


def test_an_upload_over_the_limit_is_refused_and_not_kept(tmp_path):
    with Served(tmp_path, largest=len(LIVES)) as small:
        assert "limit" in small.upload(LIVES + b"2,1\n")["error"]
        assert "limit" in small.upload(iter([LIVES, b"2,1\n"]))["error"]  # of no stated length
        assert list(tmp_path.iterdir()) == []
        assert (tmp_path / small.upload(LIVES)["file"]).read_bytes() == LIVES


def test_work_is_stopped_at_the_time_limit(tmp_path):
    with Served(tmp_path, longest=0.01) as hasty:
        first = hasty.worker.pid
        assert "limit" in hasty.ask(hasty.upload(LIVES)).events()[-1]["error"]
        assert hasty.worker.pid != first


def test_the_report_is_sent_as_a_download(served):
    state = served.upload(LIVES, 'a"b\r\n.csv') | {"question": "life"}
    reply = served.ask(state | {"values": {"model": "Weibull"}}, "/download/report")
    assert reply.headers["content-disposition"] == 'attachment; filename="a-b-life.html"'
    assert reply.headers["content-type"] == "application/octet-stream"
    assert reply.body.lower().startswith(b"<!doctype html>")


def test_an_upload_is_stored_under_a_name_of_our_own(served):
    found = served.upload(LIVES, "../outside.csv")
    assert found["name"] == "outside.csv"
    assert (served.folder / found["file"]).read_bytes() == LIVES
    assert not (served.folder.parent / "outside.csv").exists()


def test_no_path_or_cluster_is_accepted(served, tmp_path):
    private = tmp_path / "private.csv"
    private.write_bytes(LIVES)
    own = served.upload(LIVES)
    for state in (
        {"file": str(private)},
        own | {"register": str(private)},
        own | {"reading": {"register": str(private)}},
        own | {"reading": {"cluster": "local"}},
    ):
        assert [list(event) for event in served.ask(state).events()] == [["error"]]


@pytest.mark.parametrize("body", [b"", b"[1]", b"\xff", b"[" * 10**5, b" " * (2**20 + 1)], ids=len)
def test_a_malformed_request_gets_a_message(served, body):
    assert "error" in served.request("POST", "/answer", body).events()[0]


def test_the_users_text_stays_text(served):
    odd = "<img src=x> '$(id)'"
    rows = [f"{3 * i + 2 + j},1,{label}" for i in range(8) for j, label in enumerate([odd, "b"])]
    found = served.upload("\n".join([f"cycles,failed,{odd}", *rows]).encode(), f"{odd}.csv")
    events = served.ask(found | {"question": "groups", "values": {"model": "Weibull"}}).events()
    html = "".join(event.get("html", "") for event in events)
    assert "<img src=x>" not in html
    command = unescape(html.split('<pre id="command">')[1].split("</pre>")[0])
    assert shlex.split(command)[:5] == ["lifetick", "fit", f"{odd}.csv", "--by", odd]


@pytest.mark.skipif(os.name != "posix", reason="it uses a shell script as the browser")
def test_a_launch_hides_its_token_and_leaves_nothing_behind(tmp_path):
    temporary, told, browser = tmp_path / "tmp", tmp_path / "told", tmp_path / "browser"
    temporary.mkdir()
    browser.write_text(f'#!/bin/sh\necho "$@" > {told}.part; mv {told}.part {told}\n')
    browser.chmod(0o700)
    (tmp_path / "lives.csv").write_bytes(LIVES)
    settings = os.environ | {"TMPDIR": str(temporary), "BROWSER": str(browser)}
    tokens = set()
    for _ in range(2):
        command = as_process("app", tmp_path / "lives.csv")
        with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = server.stdout.readline().strip()
                tokens.add(token := urlsplit(address).query.removeprefix("token="))
                while not told.exists() and server.poll() is None:
                    time.sleep(0.05)
                (folder,) = temporary.glob("lifetick-*")
                assert stat.S_IMODE(folder.stat().st_mode) == 0o700
                assert token not in told.read_text()
                assert address in (folder / "open.html").read_text()
            finally:
                server.terminate()
        assert not folder.exists()
        told.unlink()
    assert len(tokens) == 2
    assert min(map(len, tokens)) >= 32


def test_a_port_that_is_taken_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = subprocess.run(as_process("app", "--port", port), capture_output=True, text=True)
    assert done.returncode == 2
    assert f"--port {port} cannot be used" in done.stderr


def test_the_help_names_its_flags():
    assert "--no-browser" in run("app", "--help").output
