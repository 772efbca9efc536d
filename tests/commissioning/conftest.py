"""Running `epirb-bench commission` on the simulated bench, whole or as far as its first problem."""

import re
from collections import defaultdict

import pytest

from bench.commissioning.checklist import Checklist
from bench.errors import RunStopped
from tests.support import harness


@pytest.fixture
def commission(cli, tmp_path, monkeypatch):
    """Gives the exit status, what was printed, and the names of the checks by their outcome."""
    monkeypatch.chdir(tmp_path)

    def run(beacon, *settings, options=(), **bench):
        options = [*options, *(f"--sim-set={each}" for each in settings)]
        options += ["--bench", harness.write_yaml(tmp_path, {"simulator": {}} | bench)] if bench else []
        status, printed = cli("commission", "--beacon", f"example:{beacon}", *options)
        names = defaultdict(set)
        for outcome, name in re.findall(r"^(ok|PROBLEM|not checked|not shown) +([^:]+):", printed, re.MULTILINE):
            names[outcome].add(name)
        return status, printed, names

    return run


@pytest.fixture
def first_problem(commission, monkeypatch):
    """Gives the line of the first problem. The commissioning is stopped there, as by Ctrl-C, to save time."""
    add = Checklist.add

    def add_and_stop(checklist, name, outcome, text):
        add(checklist, name, outcome, text)
        if outcome == "PROBLEM":
            raise RunStopped("the first problem was found")

    def run(beacon, *settings, **bench):
        with monkeypatch.context() as patch:
            patch.setattr(Checklist, "add", add_and_stop)
            status, printed, _ = commission(beacon, *settings, **bench)
        assert status == 1, printed
        (line,) = re.findall(r"^PROBLEM +(.*)", printed, re.MULTILINE)
        return line

    return run
