"""Fixtures for the tests that drive the published console and library."""
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


def missing(reason):
    """Skips the test visibly, or fails it under CI=true."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


class Console:
    """Runs dist/bin/sketch."""

    def __init__(self, path):
        self.path = str(path)

    def __call__(self, *args, stdin=b"", code=0, text=True, timeout=60, **options):
        """Runs to the end and checks the exit code, unless `code` is None. `stdin` is bytes or text."""
        done = subprocess.run([self.path, *map(str, args)], input=stdin.encode() if isinstance(stdin, str) else stdin,
                              capture_output=True, timeout=timeout, **options)
        done.stderr = done.stderr.decode()
        if text:
            done.stdout = done.stdout.decode()
        assert code is None or done.returncode == code, f"exit {done.returncode}: {done.stderr}"
        return done

    def json(self, *args, **options):
        """The parsed result of a run with --format json."""
        return json.loads(self(args[0], "--format", "json", *args[1:], **options).stdout)

    def error(self, *args, code=1, **options):
        """The one line that a failing run prints."""
        done = self(*args, code=code, **options)
        assert done.stdout == "" and done.stderr.count("\n") == 1, done.stdout + done.stderr
        return done.stderr


@pytest.fixture(scope="session")
def sketch():
    path = ROOT / "dist" / "bin" / "sketch"
    assert path.exists(), "dist/bin/sketch is missing: run make"
    return Console(path)


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def data():
    """The folder of public test data."""
    path = ROOT.parent / "shared" / "data"
    if not path.is_dir():
        missing("the public test data is missing: ../shared/data")
    return path


@pytest.fixture(scope="session")
def tool():
    """Finds a program by name: tool("tshark")."""
    return lambda name: shutil.which(name) or missing(f"{name} is not installed")
