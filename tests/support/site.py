"""A real installation: `scnd serve` and its workers, in their own processes."""

import contextlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import psutil
import requests

from tests.support.clients import PASSWORD, ROLES
from tests.support.programs import free_port, wait_for

ROOT = Path(__file__).resolve().parents[2]
SCND = [sys.executable, "-c", "from scnd_web.cli import main; main()"]
_ADD_PEOPLE = f"""
import json
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from scnd_web.accounts.models import User
from scnd_web.accounts.services import issue_token
password = PBKDF2PasswordHasher().encode({PASSWORD!r}, "salt", iterations=1)
people = [User.objects.create(username=r, role=r, password=password) for r in {ROLES!r}]
with open("tokens.json", "w") as tokens:
    json.dump({{person.role: issue_token(person) for person in people}}, tokens)
"""
_OPEN_DATABASE = "from scnd_web.cli.database import open_database; open_database()"
_START_DJANGO = "from scnd_web.cli.database import start_django; start_django()"


class Api(requests.Session):
    """A REST client whose addresses are relative to /api/v1/."""

    def __init__(self, url, token):
        super().__init__()
        self.base, self.trust_env = f"{url}/api/v1/", False
        self.headers.update({"Authorization": f"Bearer {token}", "Connection": "close"})

    def request(self, method, url, **options):
        options.setdefault("timeout", 120)
        return super().request(method, url if "://" in url else self.base + url, **options)


class Site:
    def __init__(self, folder, **environment):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.environment = os.environ | {
            "SCND_DATA_DIR": str(self.folder / "data"),
            "DJANGO_SETTINGS_MODULE": "scnd_web.settings",
            "PYTHONPATH": str(ROOT),
            **environment,
        }
        # The second would make each of the many processes compile the project again.
        for name in ("DJANGO_ALLOW_ASYNC_UNSAFE", "PYTHONDONTWRITEBYTECODE"):
            self.environment.pop(name, None)
        self.processes = []
        self.tokens = {}

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def launch(self, *arguments, command=SCND, **environment):
        with (self.folder / "log").open("a") as log:
            process = subprocess.Popen(
                [*command, *map(str, arguments)],
                env=self.environment | environment,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        self.processes.append(process)
        return process

    def serve(self, *arguments, command=SCND):
        return self.await_answer(
            self.launch("serve", "--port", self.port, *arguments, command=command)
        )

    def await_answer(self, server):
        def answers():
            assert server.poll() is None, self.log
            with contextlib.suppress(requests.ConnectionError):
                return Api(self.url, "").get(f"{self.url}/login/").ok

        wait_for(answers, "the site to answer")
        return server

    def start(self, workers=1):
        """Serves an empty site with one person of each role, named after it."""
        # The server's own process adds them, which spares starting Django once more.
        first = "" if self.tokens else _OPEN_DATABASE + _ADD_PEOPLE
        options = ("--workers", workers, "--no-demo", "--web-processes", 1)
        server = self.serve(*options, command=[*SCND[:-1], first + SCND[-1]])
        self.tokens = self.tokens or json.loads((self.folder / "tokens.json").read_text())
        return server

    def add_people(self):
        self.python(_ADD_PEOPLE)
        self.tokens = json.loads((self.folder / "tokens.json").read_text())

    def run(self, *command):
        return subprocess.run(
            [*map(str, command)],
            env=self.environment,
            cwd=self.folder,
            input="",
            capture_output=True,
            text=True,
        )

    def python(self, code):
        """Runs code with Django set up on this site's database, and returns what it prints."""
        done = self.run(sys.executable, "-c", f"{_START_DJANGO}\n{code}")
        assert done.returncode == 0, done.stderr
        return done.stdout

    def kill(self, process):
        """kill -9 of a process and everything that it started."""
        with contextlib.suppress(psutil.NoSuchProcess):
            parent = psutil.Process(process.pid)
            for member in [parent, *parent.children(recursive=True)]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()

    def stop(self):
        while self.processes:
            if (process := self.processes.pop()).poll() is None:
                self.kill(process)

    def api(self, role="admin"):
        return Api(self.url, self.tokens[role])

    def login(self, page, role):
        page.goto(f"{self.url}/login/")
        page.get_by_label("Username").fill(role)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.wait_for_url(lambda url: "/login/" not in url)

    def admit(self, page, role):
        """Signs the browser in without drawing a page, for a test that goes on to an address."""
        address = f"{self.url}/login/"
        token = re.search(r"csrftoken=(\w+)", page.request.get(address).headers["set-cookie"])[1]
        form = {"username": role, "password": PASSWORD, "csrfmiddlewaretoken": token}
        assert page.request.post(address, form=form, max_redirects=0).status == 302

    def upload(self, document):
        """Stores a network document and returns its id."""
        response = self.api().post("networks/", json=document)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def submit(self, network_id, **options):
        response = self.api().post(f"networks/{network_id}/runs/", json=options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def finished(self, run_id):
        """Waits for a run to end and returns its REST document."""

        def ended():
            run = self.api().get(f"runs/{run_id}/").json()
            return run["status"] not in ("queued", "running") and run

        return wait_for(ended, f"run {run_id} to end", timeout=240)

    def solve(self, network_id, **options):
        return self.finished(self.submit(network_id, **options))
