"""A student's visit, recorded from the real page and repeated without a browser."""

from __future__ import annotations

import gzip
import json
import time
from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from typing import Any

from playwright.sync_api import Playwright, Request

from tests.dashboard import Dashboard, launch

_LOAD_MW = 432.125
_THINKING_SECONDS = 2.0
_GIVING_UP_SECONDS = 120


@dataclass(frozen=True)
class Exchange:
    path: str
    sent: Any = None
    reply: Any = None


def record(playwright: Playwright, url: str) -> list[list[Exchange]]:
    """The requests of each step: open the link, edit, see the modes, open Tune, tune, and apply."""
    with closing(launch(playwright)) as browser:
        lecturer = Dashboard(browser, url)
        lecturer.open("/network?case=new-england")
        lecturer.page.click("#share")
        lecturer.page.wait_for_selector("#share-link")
        app = Dashboard(browser, url)
        requests: list[Request] = []
        app.page.on("request", lambda request: request.url.startswith(url) and requests.append(request))
        steps = []
        for step in (
            lambda: app.open(lecturer.page.input_value("#share-link")),
            lambda: app.set_values({"4.load_mw": _LOAD_MW}),
            lambda: app.go("/modes"),
            lambda: app.go("/tune"),
            lambda: (app.page.click("#tune-start"), app.page.wait_for_selector("#tune-run[data-state=done]")),
            lambda: app.page.click("#tune-apply"),
        ):
            step()
            app.settle()
            steps.append([_exchange(request, url) for request in requests])
            requests.clear()
        return steps


def _exchange(request: Request, url: str) -> Exchange:
    response, path = request.response(), request.url.removeprefix(url)
    is_read = response and response.status == 200 and (request.method == "POST" or path.startswith("/_runs/"))
    return Exchange(path, request.post_data_json, response.json() if is_read else None)


class Student:
    def __init__(self, port: int, visit: list[list[Exchange]], load_mw: float, algorithm: str) -> None:
        self._port, self._visit, self._algorithm = port, visit, algorithm
        self._headers = {"Accept-Encoding": "gzip", "Content-Type": "application/json"}
        self._own: dict[Any, Any] = {_LOAD_MW: load_mw}
        """What this student has in place of the recorded load, cases and ticket."""
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.waited = 0.0
        self.design = ""

    def attend(self) -> None:
        try:
            for step in self._visit:
                for exchange in step:
                    self._repeat(exchange)
                time.sleep(_THINKING_SECONDS)
        except (OSError, HTTPException, ValueError) as error:
            self.errors.append(repr(error))

    def _repeat(self, exchange: Exchange) -> None:
        if exchange.path.startswith("/_runs/"):
            if not exchange.reply["progress"]["active"]:
                self._watch(self._own[exchange.path.removeprefix("/_runs/").partition("?")[0]])
        elif exchange.sent is None:
            self._ask("file", exchange.path)
        else:
            orders = _orders(self._ask("callback", exchange.path, self._made_own(exchange.sent)))
            self.errors += [order["text"] for order in orders if order.get("tone") == "bad"]
            self._learn(_orders(exchange.reply), orders)

    def _watch(self, ticket: str) -> None:
        """As assets/long-run.js does."""
        start, progress, events = time.monotonic(), {"attempt": 0}, []
        while time.monotonic() - start < _GIVING_UP_SECONDS:
            reply = self._ask("poll", f"/_runs/{ticket}?after={len(events)}&attempt={progress['attempt']}")
            progress, events = reply["progress"], events[: reply["first"]] + reply["events"]
            if not progress.get("active"):
                break
            time.sleep(1.0 if (progress["place"] or 0) > 1 else 0.3)
        self.waited = time.monotonic() - start
        if progress["state"] != "done":
            raise ValueError(progress["text"])
        self.design = json.dumps(events[-1]["eigenvalues"])

    def _ask(self, kind: str, path: str, sent: Any = None) -> Any:
        start = time.monotonic()
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=60)) as connection:
            connection.request("POST" if sent else "GET", path, sent and json.dumps(sent), self._headers)
            response = connection.getresponse()
            body = response.read()
        self.seconds[kind].append(time.monotonic() - start)
        if response.status >= 400:
            raise ValueError(f"{response.status} for {path}")
        if cookie := response.getheader("Set-Cookie"):
            self._headers["Cookie"] = cookie.partition(";")[0]
        if kind == "file" or not body:
            return None
        return json.loads(gzip.decompress(body) if response.getheader("Content-Encoding") else body)

    def _made_own(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._made_own(item) for item in value]
        if not isinstance(value, dict):
            return self._own.get(value, value)
        if value.get("id") == "view" and "value" in value:
            value = value | {"value": value["value"] | {"algorithm": self._algorithm}}
        return {key: self._made_own(item) for key, item in value.items()}

    def _learn(self, recorded: Any, given: Any) -> None:
        if isinstance(recorded, list) and isinstance(given, list):
            for pair in zip(recorded, given, strict=False):
                self._learn(*pair)
        elif isinstance(recorded, dict) and isinstance(given, dict):
            for key in recorded.keys() & given.keys():
                self._learn(recorded[key], given[key])
        elif isinstance(recorded, str) and recorded != given:
            self._own[recorded] = given


def _orders(reply: Any) -> list[dict[str, Any]]:
    return (reply or {}).get("sideUpdate", {}).get("orders", {}).get("data", {}).get("orders", [])
