"""The one guard in front of every route. The page is for its own user, in its own origin."""

import secrets

from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "content-security-policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}
_NO_TOKEN = "Open the address that `lifetick app` printed. It holds the key to this page."


class Guard:
    """Lets through only what comes to this `port` by its own name, with the launch's `token`."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app = app
        self._token = token.encode()
        self._cookie = f"lifetick-{port}"  # a cookie is sent to every port of its host
        self._hosts = [f"{name}:{port}" for name in ("127.0.0.1", "localhost")]
        if port == 80:  # which a browser leaves unsaid
            self._hosts += ["127.0.0.1", "localhost"]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await send({"type": "websocket.close"})
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                ours = [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
                message["headers"] = [*message.get("headers", ()), *ours]
            await send(message)

        answer = self._own_answer(HTTPConnection(scope)) or self._app
        await answer(scope, receive, send_with_headers)

    def _own_answer(self, request: HTTPConnection) -> Response | None:
        """A refusal, or the trade of the token for a cookie. None if the request may go on."""
        if request.headers.get("host") not in self._hosts:  # as after a DNS rebinding
            return PlainTextResponse("This page answers only at 127.0.0.1.", 400)
        reading = request.scope["method"] in ("GET", "HEAD")
        if not reading and not self._is_from_the_page(request):
            return PlainTextResponse("Only the page itself may send this.", 403)
        if reading and self._is_token(request.query_params.get("token")):
            answer = RedirectResponse("/", 303)
            answer.set_cookie(self._cookie, self._token.decode(), httponly=True, samesite="lax")
            return answer
        if not self._is_token(request.cookies.get(self._cookie)):
            return PlainTextResponse(_NO_TOKEN, 403)
        return None

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self._token)

    def _is_from_the_page(self, request: HTTPConnection) -> bool:
        """A program that is no browser sends neither header, and has only the token to show."""
        if site := request.headers.get("sec-fetch-site"):
            return site == "same-origin"
        own = f"http://{request.headers['host']}"
        return request.headers.get("origin", own) == own
