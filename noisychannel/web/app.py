"""The routes. Each is a plain function from a model and a request's fields to a JSON value."""

import logging
import mimetypes
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from noisychannel import InputError, Model, ModelError
from noisychannel.cli.results import as_json
from noisychannel.web import libretranslate
from noisychannel.web.fields import Fields
from noisychannel.web.limits import BODY_BYTES
from noisychannel.web.views import bag, em, language_models, tables, translate
from noisychannel_core import progress
from noisychannel_core.errors import log
from noisychannel_core.limits import refuse_past

Answer = Callable[[Model, Fields], Any]

ROUTES: tuple[tuple[str, str, Answer], ...] = (
    ("POST", "/translate", libretranslate.translate),
    ("POST", "/detect", libretranslate.detect),
    ("GET", "/languages", libretranslate.languages),
    ("POST", "/api/translate", translate.translate),
    ("POST", "/api/explain", translate.explain),
    ("POST", "/api/score", translate.score),
    ("POST", "/api/bag", bag.order),
    ("POST", "/api/surprisal", bag.surprisal),
    ("POST", "/api/perplexity", language_models.compare),
    ("GET", "/api/corpora", em.corpora),
    ("POST", "/api/em", em.step),
    ("GET", "/api/model", tables.summary),
    ("POST", "/api/word", tables.word),
)

_STATIC = Path(__file__).with_name("static")
_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'"  # nothing inline or foreign
_MOST_BYTES_DROPPED = 100_000_000

_warnings: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def make_app(model: Model, hosts: Sequence[str]) -> Starlette:
    """`hosts` are the names that a request may call the server by. "*" is any."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may say otherwise, which stops modules
    log.addFilter(_divert_to_client)
    routes = [
        Route(path, partial(_respond, answer, model), methods=[method])
        for method, path, answer in ROUTES
    ]
    return Starlette(
        routes=[Route("/", _page), *routes, Mount("/static", StaticFiles(directory=_STATIC))],
        middleware=[Middleware(TrustedHostMiddleware, allowed_hosts=hosts, www_redirect=False)],
        exception_handlers=dict.fromkeys([HTTPException, InputError, ModelError], _refusal),
    )


async def _page(request: Request) -> Response:
    return FileResponse(_STATIC / "index.html", headers={"Content-Security-Policy": _POLICY})


async def _respond(answer: Answer, model: Model, request: Request) -> Response:
    """The work runs on a thread, and its kernels release the GIL, so it holds up no other."""
    fields = Fields.parse(await _body(request), request.headers.get("content-type", ""))
    return await run_in_threadpool(_work, answer, model, fields)


async def _body(request: Request) -> bytes:
    """The excess is read and dropped: a client that is cut off never sees the refusal."""
    body, size = bytearray(), 0
    try:
        async for piece in request.stream():
            size += len(piece)
            if size <= BODY_BYTES.most:
                body += piece
            elif size > _MOST_BYTES_DROPPED:
                break
        refuse_past(BODY_BYTES, size, "The body")
    except InputError as error:
        raise HTTPException(413, str(error)) from None
    except ClientDisconnect:
        raise HTTPException(400, "The request broke off.") from None
    return bytes(body)


def _work(answer: Answer, model: Model, fields: Fields) -> Response:
    """Runs in a copy of the context, so what it sets ends with it."""
    warnings: list[str] = []
    _warnings.set(warnings)
    progress.display.set(None)
    value = answer(model, fields)
    return _json(value | {"warnings": warnings} if warnings and isinstance(value, dict) else value)


def _divert_to_client(record: logging.LogRecord) -> bool:
    """What a request's text gives rise to is for its client, not for the server's terminal."""
    if (warnings := _warnings.get()) is None:
        return True
    if record.levelno >= logging.WARNING:
        warnings.append(record.getMessage())
    return False


async def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code, headers=error.headers)
    return _json({"error": str(error)}, 400 if isinstance(error, InputError) else 500)


def _json(value: Any, status: int = 200, **options: Any) -> Response:
    return Response(as_json(value), status, media_type="application/json", **options)
