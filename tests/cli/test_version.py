from importlib.metadata import version

from tests.support.processes import ROOT


def test_the_version_is_the_installed_one_and_has_its_changes_listed(cli):
    assert cli("--version") == (0, f"epirb-bench {version('epirb-bench')}\n")
    assert f"## {version('epirb-bench')}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
