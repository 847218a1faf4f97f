"""The page's server on 127.0.0.1, in a thread of the test's own process."""

import http.client
import json
import threading
from typing import NamedTuple
from urllib.parse import quote

from lifetick.page.launch import listening, server_for
from lifetick.page.server import Page
from lifetick.page.uploads import LARGEST_UPLOAD, Uploads
from lifetick.page.worker import LONGEST_WORK, Worker

TOKEN = "key-of-this-test"


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def events(self):
        return [json.loads(line) for line in self.body.splitlines()]


class Served:
    def __init__(self, folder, largest=LARGEST_UPLOAD, longest=LONGEST_WORK):
        self.folder = folder
        self.worker = Worker(folder, longest)
        self.listener = listening(0)
        self.port = self.listener.getsockname()[1]
        self.origin = f"http://127.0.0.1:{self.port}"
        self.address = f"{self.origin}/?token={TOKEN}"
        page = Page(Uploads(folder, largest), self.worker, "1.2.3")
        self._server = server_for(page, self.port, TOKEN)
        self._thread = threading.Thread(target=self._server.run, args=[[self.listener]])

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._server.should_exit = True
        self._thread.join()
        self.worker.close()
        self.listener.close()

    def request(self, method, path, body=None, headers=(), signed=True):
        cookie = {"Cookie": f"lifetick-{self.port}={TOKEN}"} if signed else {}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, cookie | dict(headers))
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def upload(self, content, name="lives.csv"):
        return json.loads(self.request("POST", f"/upload?name={quote(name)}", content).body)

    def ask(self, state, path="/answer"):
        return self.request("POST", path, json.dumps({"parts": "reading question"} | state))
