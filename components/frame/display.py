"""How the visitor of the present request wants things shown."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..text import speaking

_display: ContextVar[Mapping[str, Any]] = ContextVar("display")


@contextmanager
def displaying(display: Any) -> Iterator[None]:
    """Within this block, text and figures follow the browser's `language`, `theme` and `presenting`."""
    wishes = display if isinstance(display, dict) else {}
    token = _display.set(wishes)
    try:
        with speaking(wishes.get("language")):
            yield
    finally:
        _display.reset(token)


def is_dark() -> bool:
    return _display.get({}).get("theme") == "dark"


def is_presenting() -> bool:
    return _display.get({}).get("presenting") is True
