"""Redis and PostgreSQL servers of the tests' own, on free loopback ports."""

import contextlib
import itertools
import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest
import redis

from tests.support.programs import free_port, program, wait_for

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class Redis:
    def __init__(self):
        self.program, self.port = program("redis-server"), free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self, *more):
        """It keeps nothing on disk, so it always starts empty."""
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *map(str, more)]
        self.process = subprocess.Popen([self.program, *options], **QUIET)

        def answers():
            with contextlib.suppress(redis.ConnectionError), redis.from_url(self.url) as client:
                return client.ping()

        wait_for(answers, "Redis")

    def stop(self):
        self.process.kill()
        self.process.wait()


class Postgres:
    def __init__(self):
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self.programs = program("initdb", folders=installed).resolve().parent
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="scnd-postgres-")), free_port()
        self.numbers = itertools.count(1)
        self.owner = {"cwd": self.folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
            self.owner |= {"user": nobody.pw_uid, "group": nobody.pw_gid}
        options = ["-U", "scnd", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        command = [self.programs / "initdb", "-D", "data", *options]
        subprocess.run(command, check=True, capture_output=True, **self.owner)

    def url(self, name):
        return f"postgres://scnd@127.0.0.1:{self.port}/{name}"

    def start(self):
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        command = [self.programs / "postgres", "-D", "data", *options]
        self.process = subprocess.Popen(command, **QUIET, **self.owner)

        def answers():
            with (
                contextlib.suppress(psycopg.OperationalError),
                psycopg.connect(self.url("postgres")),
            ):
                return True

        wait_for(answers, "PostgreSQL")

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        self.process.wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)

    def new_database(self):
        name = f"scnd{next(self.numbers)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    server.start()
    yield server
    server.remove()


@pytest.fixture(scope="module")
def redis_server():
    server = Redis()
    server.start()
    yield server
    server.stop()
