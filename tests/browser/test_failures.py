"""A class on two gunicorn workers, behind nginx under a prefix, while one thing after another breaks."""

import os
import re
import resource
import shutil
from contextlib import suppress

import psutil
import pytest
from playwright.sync_api import expect
from running import ENDLESS, events_of, share, start, status_of, ticket_of
from serving import Server, free_port, get, gunicorn
from support import ROOT
from waiting import has_ended, until

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
SITE = """
daemon off; master_process off; pid nginx.pid; events {}
http {
    access_log off;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
    server { listen 127.0.0.1:PORT; location / { return 404; } LOCATION }
}
"""


@pytest.fixture
def server(tmp_path):
    port = free_port()
    variables = {"EIGENGRID_DATA_DIR": tmp_path / "store", "EIGENGRID_PATH_PREFIX": "/grid/"}
    with Server(gunicorn(port), port, **variables) as server:
        yield server


@pytest.fixture
def site(server, tmp_path):
    """The manual's own nginx settings."""
    if NGINX is None:
        pytest.skip("nginx is not installed")
    location = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "hosting.md").read_text(), re.DOTALL)[1]
    port, settings = free_port(), tmp_path / "nginx.conf"
    settings.write_text(
        SITE.replace("PORT", str(port)).replace("LOCATION", location.replace("http://127.0.0.1:8050", server.url))
    )
    with Server([NGINX, "-p", tmp_path, "-c", settings, "-e", "stderr"], port, health="/grid/healthz") as proxy:
        yield f"{proxy.url}/grid"


def limit_files(server, n_bytes):
    """No file may be written past this size: a full disk, even for root."""
    for member in server.process.children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            member.rlimit(resource.RLIMIT_FSIZE, (n_bytes, resource.RLIM_INFINITY))


def designs(events):
    return [event["eigenvalues"] for event in events[:3]]


def test_no_link_is_lost_and_no_page_hangs(visitor, server, site):
    app = visitor(site)
    app.open("/tune?case=two-area")
    start(app, **ENDLESS)
    until(lambda: len(events_of(app) or []) >= 3)
    first, link, ticket = designs(events_of(app)), share(app), ticket_of(app)
    assert link.startswith(f"{site}/s/")
    assert not app.faults

    def runs_again_from_its_seed(attempt):
        """The page's own polling is what brings a restarted server's queue to life."""
        until(lambda: app.page.evaluate("dash_component_api.getLayout('tune-live').props.data")["attempt"] >= attempt)
        until(lambda: len(events_of(app)) >= 3)
        assert designs(events_of(app)) == first
        expect(status_of(app)).to_contain_text("Running again")

    (process,) = server.pool()
    process.kill()
    runs_again_from_its_seed(2)

    (process,) = server.pool()
    process.parent().kill()
    until(lambda: has_ended(process.pid))
    runs_again_from_its_seed(3)

    server.stop()
    expect(status_of(app)).to_contain_text("does not answer")
    server.start()
    runs_again_from_its_seed(4)

    limit_files(server, 0)
    assert get(f"{site}/healthz").json()["status"] == "degraded"
    expect(status_of(app)).to_contain_text("On hold")
    app.open(link)
    app.set_values({"7.load_mw": 1100})
    expect(app.verdict).to_contain_text("Stable")
    app.page.click("#share")
    expect(app.page.locator("#notices")).to_contain_text("cannot use its store")
    limit_files(server, resource.RLIM_INFINITY)
    runs_again_from_its_seed(5)

    app.page.click("#tune-cancel")
    expect(status_of(app)).to_have_text("Cancelled")
    assert get(f"{server.url}/_runs/{ticket}").json()["progress"]["own"] is False  # and without the prefix
    app.faults[:] = [fault for fault in app.faults if "status of 502" not in fault]  # while the server was down
