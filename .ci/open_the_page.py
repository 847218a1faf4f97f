"""Check that an installed lifetick serves its page, and answers one of its own examples."""

import json
import subprocess
import sys
import urllib.request

command = [sys.executable, "-m", "lifetick", "app", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
    try:
        address = server.stdout.readline().strip()
        root = address.partition("?")[0]
        browser = urllib.request.build_opener(
            urllib.request.HTTPCookieProcessor(), urllib.request.ProxyHandler({})
        )
        assert b"Drop a file" in browser.open(address).read()
        assert browser.open(f"{root}page.js").read() and browser.open(f"{root}page.css").read()
        state = json.load(browser.open(f"{root}example/bench", b""))
        answer = browser.open(f"{root}answer", json.dumps(state).encode()).read()
        assert b"times as long as" in answer and b"data:image/svg" in answer, answer[-500:]
    finally:
        server.terminate()
