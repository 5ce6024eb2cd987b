"""Living behind a reverse proxy, under a path of its site."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask

from ...engine.messages import InputError, Message


def path_prefix() -> str:
    """Where the dashboard is, with a slash at each end."""
    given = os.environ.get("EIGENGRID_PATH_PREFIX", "").strip().strip("/")
    if not re.fullmatch(r"[\w./~-]*", given, re.ASCII):
        raise InputError(Message("EIGENGRID_PATH_PREFIX is {value}; it must be a path such as /grid/", value=given))
    return f"/{given}/" if given else "/"


def install(server: Flask) -> None:
    """Answer with or without the prefix, since some proxies strip it and others pass it on."""
    prefix, application = path_prefix(), server.wsgi_app

    def under_prefix(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = f"/{path[len(prefix) :]}"
        return application(environ, start_response)

    server.wsgi_app = under_prefix  # type: ignore[method-assign]
