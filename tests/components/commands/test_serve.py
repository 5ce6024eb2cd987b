import signal
import socket
import sys

from serving import Server, free_port, get


def test_a_busy_port_gets_one_clear_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        outcome = cli("serve", "--port", port)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"eigengrid: port {port} is already in use")
    assert outcome.err.count("\n") == 1


def test_app_py_serves_until_ctrl_c(tmp_path):
    port = free_port()
    with Server([sys.executable, "app.py", "serve", "--port", port, "--data-dir", tmp_path / "new"], port) as server:
        assert "<title>Eigengrid" in get(f"{server.url}/modes").text
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
    assert f"Eigengrid is at {server.url}/" in server.printed
    assert (tmp_path / "new" / "eigengrid.sqlite3").exists()
