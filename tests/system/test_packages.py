"""Installed copies, run outside the checkout. They borrow the libraries of this environment."""

import os
import re
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import psutil
import pytest

from optimizer.models import all_models
from tests.support.clients import PASSWORD
from tests.support.programs import has_ended, program, wait_for
from tests.support.site import ROOT, Api, Site


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def install(source, folder):
    """A fresh environment with `source` installed. Returns its `scnd` command."""
    venv.create(folder)
    libraries = Path(sysconfig.get_path("purelib"))
    (next(folder.glob("lib/*/site-packages")) / "libraries.pth").write_text(str(libraries))
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    run(
        folder / "bin/python",
        "-m",
        "pip",
        "install",
        *options,
        source,
        cwd=folder,
        env={"PATH": os.environ["PATH"]},
    )
    return [folder / "bin/scnd"]


@pytest.fixture
def outside(tmp_path):
    site = Site(tmp_path / "elsewhere", PYTHONPATH="", XDG_DATA_HOME=str(tmp_path / "home"))
    del site.environment["SCND_DATA_DIR"], site.environment["DJANGO_SETTINGS_MODULE"]
    yield site
    site.stop()


def assert_pages_are_served(site):
    visitor = Api(site.url, "")
    files = re.findall(r'"(/static/[^"]+)"', visitor.get(f"{site.url}/login/").text)
    assert len(files) >= 5
    assert all(visitor.get(site.url + file).ok for file in files)


def test_a_wheel_gives_a_whole_first_start(outside, tmp_path):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    scnd = install(next(tmp_path.glob("*.whl")), tmp_path / "environment")
    server = outside.serve(command=scnd)
    assert_pages_are_served(outside)
    assert (tmp_path / "home/scnd/scnd.sqlite3").exists()
    listening = psutil.Process(server.pid).net_connections()
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}

    admin, link = Api(outside.url, ""), re.search(r"http\S+/setup/\S+", outside.log)[0]
    del admin.headers["Authorization"]
    form = {"username": "dana", "password1": PASSWORD, "password2": PASSWORD}
    admin.post(link, form | {"csrfmiddlewaretoken": admin.get(link).cookies["csrftoken"]})
    assert admin.get("networks/").json()["count"] == sum(
        len(m.demos) for m in all_models().values()
    )
    wait_for(lambda: admin.get("runs/1/plans/").json()["count"], "the demo's first plans")

    family = psutil.Process(server.pid).children(recursive=True)
    server.send_signal(signal.SIGINT)
    assert server.wait(60) == 0
    wait_for(lambda: all(map(has_ended, family)), "the site and the pool to stop")
    assert "Traceback" not in outside.log


def test_an_install_from_a_git_url_serves(outside, tmp_path):
    program("git")
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    scnd = install(f"git+{ROOT.as_uri()}", tmp_path / "environment")
    server = outside.serve("--workers", 0, "--no-demo", command=scnd)
    assert_pages_are_served(outside)
    taken = outside.run(*scnd, "serve", "--port", outside.port)
    assert (taken.returncode, "--port" in taken.stderr) == (2, True)

    family = psutil.Process(server.pid).children(recursive=True)
    server.kill()
    wait_for(lambda: all(map(has_ended, family)), "the web server to free the port")
