"""The commands that take `runs/*`."""

from tests.support import harness


def test_compare_and_report_pass_over_what_they_wrote_beside_the_runs(tmp_path, cli):
    for name in ("monday", "tuesday"):
        harness.run(tmp_path, "dsc_signal", "vhf-dsc", run_dir=str(tmp_path / "runs" / name))
    for command in ("compare", "report", "compare", "report"):
        status, printed = cli(command, *sorted((tmp_path / "runs").iterdir()))
        assert status == 0, printed
    assert printed.count("Skipped") == 2

    cli("report", tmp_path / "runs" / "monday")
    (tmp_path / "runs" / "monday" / "record.sqlite").unlink()
    status, printed = cli("report", *sorted((tmp_path / "runs").iterdir()))
    assert (status, "monday: not a run folder" in printed) == (2, True)
