"""The page's routes. They are not an interface, and may change in any release."""

import asyncio
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import ASGIApp

from lifetick.display.html import rendered_template
from lifetick.errors import LifetickError, ParameterError
from lifetick.page import examples, tasks
from lifetick.page.guards import Guard
from lifetick.page.state import State, checked_state
from lifetick.page.uploads import Uploads
from lifetick.page.worker import Job, Worker
from lifetick.page.worker_loop import Event, Task

_STATIC = Path(__file__).with_name("static")
_LARGEST_STATE = 2**20  # bytes
_HEARTBEAT = 0.5  # seconds between looks at whether the browser still waits


class Page:
    """The routes of one launch. A tab that has no work of its own opens any `first_file`."""

    def __init__(
        self, uploads: Uploads, worker: Worker, version: str, first_file: str | None = None
    ) -> None:
        self.uploads = uploads
        self.worker = worker
        self.version = version
        self.first_file = first_file

    def application(self, port: int, token: str) -> ASGIApp:
        """All the routes, behind their guard."""
        routes = [
            Route("/", self.shell),
            Route("/page.css", self.style),
            Route("/page.js", self.script),
            Route("/upload", _explaining(self.upload), methods=["POST"]),
            Route("/example/{name}", _explaining(self.example), methods=["POST"]),
            Route("/answer", _explaining(self.answer), methods=["POST"]),
            Route("/download/{kind}", _explaining(self.download), methods=["POST"]),
        ]
        return Guard(Starlette(routes=routes), port, token)

    async def shell(self, request: Request) -> Response:
        first = self._described(self.first_file) if self.first_file else None
        content = {"examples": examples.EXAMPLES, "first": first, "largest": self.uploads.largest}
        return HTMLResponse(rendered_template("page/shell.html", **content))

    async def style(self, request: Request) -> Response:
        css = rendered_template("report.css") + (_STATIC / "page.css").read_text("utf-8")
        return Response(css, media_type="text/css")

    async def script(self, request: Request) -> Response:
        return Response((_STATIC / "page.js").read_bytes(), media_type="text/javascript")

    async def upload(self, request: Request) -> Response:
        name = request.query_params.get("name", "")
        size = int(request.headers.get("content-length", 0))
        key = await self.uploads.receive(name, request.stream(), size)
        return JSONResponse(self._described(key))

    async def example(self, request: Request) -> Response:
        example = examples.EXAMPLES.get(request.path_params["name"])
        if example is None:
            raise ParameterError("There is no such example. Reload the page.")
        state = self._described(self.uploads.copy(examples.FOLDER / example.file))
        if example.register:
            state["register"] = self.uploads.copy(examples.FOLDER / example.register)
        state |= {"question": example.question, "forms": {example.question: example.values}}
        return JSONResponse(state | {"reading": example.reading or {}, "accepted": True})

    async def answer(self, request: Request) -> Response:
        """The parts of the page as lines of JSON, each as soon as it is ready."""
        task = partial(tasks.answer, await self._state(request))

        async def lines() -> AsyncIterator[str]:
            async for event in self._events(task, request):
                yield json.dumps(event) + "\n"

        return StreamingResponse(lines(), media_type="application/x-ndjson")

    async def download(self, request: Request) -> Response:
        kind = request.path_params["kind"]
        task = partial(tasks.download, await self._state(request), kind, self.version)
        events = [event async for event in self._events(task, request)]
        last = events[-1] if events else {}
        if "content" not in last:
            return JSONResponse({"error": last.get("error", "The download was cancelled.")})
        # As an attachment of no known type, a report is never shown within the page's origin.
        headers = {"content-disposition": f'attachment; filename="{last["name"]}"'}
        return Response(last["content"], media_type="application/octet-stream", headers=headers)

    def _described(self, key: str) -> dict[str, Any]:
        return {"file": key, "name": self.uploads.find(key).name}

    async def _state(self, request: Request) -> State:
        body = b""
        async for block in request.stream():
            body += block
            if len(body) > _LARGEST_STATE:
                raise ParameterError("The form holds more than 1 MiB of text. Shorten it.")
        try:
            sent = json.loads(body)
        except (ValueError, RecursionError):
            sent = None
        return checked_state(sent, self.uploads)

    async def _events(self, task: Task, request: Request) -> AsyncIterator[Event]:
        """Run a task in the worker. It is cancelled if the browser stops waiting for it."""
        events: asyncio.Queue[Event | None] = asyncio.Queue()
        loop = asyncio.get_running_loop()

        def tell(event: Event | None) -> None:
            with suppress(RuntimeError):  # the server has shut down
                loop.call_soon_threadsafe(events.put_nowait, event)

        job = Job(task, tell)
        self.worker.submit(job)
        try:
            while True:
                try:
                    event = await asyncio.wait_for(events.get(), _HEARTBEAT)
                except TimeoutError:
                    if await request.is_disconnected():
                        return
                    continue
                if event is None:
                    return
                yield event
        finally:
            self.worker.cancel(job)


def _explaining(
    route: Callable[[Request], Awaitable[Response]],
) -> Callable[[Request], Awaitable[Response]]:
    """Answer bad input with its message. It is part of the page's work, and no fault of HTTP."""

    async def explained(request: Request) -> Response:
        try:
            return await route(request)
        except LifetickError as error:
            return Response(json.dumps({"error": str(error)}) + "\n", media_type="application/json")
        except ClientDisconnect:
            return Response(status_code=400)

    return explained
