"""Security headers. The policy lets the page load nothing from elsewhere, and run no script but its own."""

from __future__ import annotations

from dash import get_app
from flask import Flask, Response

_POLICY = (
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # Plotly, AG Grid, Mantine and MathJax all write their styles into the page
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'self'",
)

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "Referrer-Policy": "no-referrer",  # a shared link's address is its secret
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}


def install(server: Flask) -> None:
    scripts = " ".join(["script-src 'self'", *get_app().csp_hashes()])  # type: ignore[no-untyped-call]
    headers = _HEADERS | {"Content-Security-Policy": "; ".join([*_POLICY, scripts])}

    @server.after_request
    def secure(response: Response) -> Response:
        response.headers.update(headers)
        return response
