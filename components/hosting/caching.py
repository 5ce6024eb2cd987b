"""Compressing replies, and compressing the libraries' bundles only once, as a whole class asks for them together."""

from __future__ import annotations

from dash.fingerprint import check_fingerprint
from flask import Flask, Request, Response, request
from flask_compress import Compress

_YEAR = 365 * 86_400
_NOT_A_BUNDLE = "-"


class _Bundles:
    """A cache for Flask-Compress that forgets everything but bundles, of which there is a fixed number."""

    def __init__(self) -> None:
        self._bodies: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        return self._bodies.get(key)

    def set(self, key: str, body: bytes) -> None:
        if not key.endswith(f";{_NOT_A_BUNDLE}"):
            self._bodies[key] = body


def _bundle_name(asked: Request) -> str:
    route = asked.view_args or {}
    if "fingerprinted_path" not in route:
        return _NOT_A_BUNDLE
    path, _ = check_fingerprint(route["fingerprinted_path"])  # type: ignore[no-untyped-call]
    return f"{route['package_name']}/{path}"


def install(server: Flask) -> None:
    server.config.update(
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_LEVEL=4,
        COMPRESS_STREAMS=False,
        COMPRESS_CACHE_BACKEND=_Bundles,
        COMPRESS_CACHE_KEY=_bundle_name,
    )
    Compress(server)
    server.after_request(_say_how_long_it_keeps)


def _say_how_long_it_keeps(response: Response) -> Response:
    is_asset = (request.endpoint or "").endswith(".static")
    if is_asset and "m" in request.args and response.status_code == 200:  # Dash adds the file's time as `m`
        response.headers["Cache-Control"] = f"max-age={_YEAR}"
    elif not is_asset and _bundle_name(request) == _NOT_A_BUNDLE:
        response.headers.setdefault("Cache-Control", "private, no-cache")
    return response
