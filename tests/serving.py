"""Real servers on loopback, for the tests of hosting."""

import os
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import requests
from waiting import has_ended, until

CHECKOUT = Path(__file__).resolve().parents[1]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def get(url, **options):
    with requests.Session() as session:
        session.trust_env = False  # no proxy
        return session.get(url, timeout=60, **options)


def gunicorn(port):
    return [sys.executable, "-m", "gunicorn", "-w", "2", "-b", f"127.0.0.1:{port}", "app:server"]


class Server:
    """A command that serves on `port`. Within `with`, it is up; it may be stopped and started again."""

    def __init__(self, command, port, cwd=CHECKOUT, health="/healthz", **variables):
        self.url, self._health = f"http://127.0.0.1:{port}", health
        self._command, self._cwd = [str(word) for word in command], cwd
        self._variables = os.environ | {name: str(value) for name, value in variables.items()}

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self.process = psutil.Popen(
            self._command, cwd=self._cwd, env=self._variables, stdout=subprocess.PIPE, text=True
        )
        try:
            until(self._answers)
        except BaseException:
            self.stop()
            raise
        return self

    def stop(self):
        """Ask it to end, and check that it leaves no process behind."""
        if self.process.poll() is None:
            family = self.process.children(recursive=True)
            self.process.terminate()
            until(lambda: all(has_ended(member.pid) for member in family))
        if not self.process.stdout.closed:
            self.printed = self.process.communicate(timeout=60)[0]

    def pool(self):
        found = []
        for member in self.process.children(recursive=True):
            with suppress(psutil.Error):
                found += [member] if "eigengrid.engine.runs.worker" in member.cmdline() else []
        return found

    def _answers(self):
        assert self.process.poll() is None, "the server ended"
        with suppress(requests.ConnectionError):
            return get(self.url + self._health).ok
