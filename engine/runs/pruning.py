"""Keeping the store within its limits. A run that is unfinished, or that a link shows, is never pruned."""

from __future__ import annotations

import sqlite3
import time

from ..messages import Message
from .limits import MEGABYTE, LimitError, Limits
from .store import used_bytes

DAY = 86_400

_PRUNABLE = """
    state NOT IN ('queued', 'running') AND NOT EXISTS (SELECT 1 FROM tickets WHERE run = runs.id AND shared)
"""


def make_room(db: sqlite3.Connection, limits: Limits, n_bytes: int) -> None:
    """Drop the runs that are too old, then the oldest until `n_bytes` more will fit, or refuse."""
    drop_old_runs(db, limits)
    oldest = f"DELETE FROM runs WHERE id = (SELECT id FROM runs WHERE {_PRUNABLE} ORDER BY asked LIMIT 1)"
    while used_bytes(db) + n_bytes > limits.store_mb * MEGABYTE:
        if not db.execute(oldest).rowcount:
            raise LimitError(Message("the server's store is full ({limit} MB); tell its host", limit=limits.store_mb))


def drop_old_runs(db: sqlite3.Connection, limits: Limits) -> None:
    db.execute(f"DELETE FROM runs WHERE asked < ? AND {_PRUNABLE}", (time.time() - limits.keep_days * DAY,))
