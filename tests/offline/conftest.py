import json
import sys
from typing import NamedTuple

import pytest

from bench.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def all(self, measurement_id):
        return [each for each in self.json["measurements"] if each["id"] == measurement_id]

    def one(self, measurement_id):
        (found,) = self.all(measurement_id)
        return found

    def having(self, verdict):
        return {each["id"] for each in self.json["measurements"] if each["verdict"] == verdict}

    def refused(self, words):
        return self.status == 2 and not self.out and self.err.count("\n") == 1 and words in self.err


@pytest.fixture
def cli(capsys, monkeypatch):
    """Runs `epirb-bench` in this process."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["epirb-bench", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def analyze(cli):
    return lambda path, signal, *options: cli("analyze", path, "--signal", signal, "--json", *options)
