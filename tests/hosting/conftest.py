import os
import shutil
import subprocess
import sys
import uuid
from contextlib import ExitStack, closing

import psycopg2
import pytest
import redis

from tests.needs import POSTGRES_URL, ROOT, need, need_postgres
from tests.servers import free_port, wait_for


@pytest.fixture
def database_url():
    """Of an empty PostgreSQL database of the test's own."""
    need_postgres()
    name = f"jadwal_test_{uuid.uuid4().hex}"
    with closing(psycopg2.connect(POSTGRES_URL)) as connection:
        connection.autocommit = True
        connection.cursor().execute(f"CREATE DATABASE {name}")
        yield f"{POSTGRES_URL.rpartition('/')[0]}/{name}"
        connection.cursor().execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def spawn():
    """Starts a process that ends with the test."""
    with ExitStack() as stack:

        def spawned(*command, **options):
            process = stack.enter_context(subprocess.Popen(list(map(str, command)), **options))
            stack.callback(process.kill)
            return process

        yield spawned


class Broker:
    def __init__(self, spawn):
        self.spawn, self.port = spawn, free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        self.process = self.spawn(
            "redis-server",
            "--bind",
            "127.0.0.1",
            "--port",
            self.port,
            "--save",
            "",
            stdout=subprocess.DEVNULL,
        )
        wait_for(self.answers)

    def answers(self):
        try:
            return redis.Redis.from_url(self.url).ping()
        except redis.ConnectionError:
            return False

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def broker(spawn):
    need(shutil.which("redis-server"), "redis-server")
    return Broker(spawn)


@pytest.fixture
def server_mode(installation, database_url, broker):
    return installation | {
        "DATABASE_URL": database_url,
        "REDIS_URL": broker.url,
        "JADWAL_SILENCE_SECONDS": "3",
    }


@pytest.fixture
def start_worker(spawn, server_mode):
    return lambda: spawn(sys.executable, ROOT / "manage.py", "worker", env=os.environ | server_mode)
