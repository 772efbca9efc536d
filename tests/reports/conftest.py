import sys

import pytest

from bench.cli import main


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs `epirb-bench` in this process, and gives its exit status and all that it printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["epirb-bench", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        printed = capsys.readouterr()
        return stopped.value.code, printed.out + printed.err

    return run
