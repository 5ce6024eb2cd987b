"""The entry point: `main` for the command line, and `server` for gunicorn."""

from __future__ import annotations

from typing import Any


def main() -> None:
    from eigengrid.components.commands import run

    run()


def __getattr__(name: str) -> Any:
    # Commands and search processes import this module too, and should not pay for the dashboard.
    if name == "server":
        from eigengrid.components.server import create_server

        return globals().setdefault("server", create_server())
    raise AttributeError(name)


if __name__ == "__main__":
    main()
