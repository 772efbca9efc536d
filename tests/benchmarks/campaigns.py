"""Whole runs, each as a process of its own: wall time, peak memory and disk."""

import tempfile
from pathlib import Path

from tests.benchmarks.processes import BENCH, cost, median_cost
from tests.benchmarks.rows import Speed
from tests.support.harness import overrides_file

SOAK = ["-k", "battery_life"]


def _run_row(work, folder, *options):
    spent = cost(*BENCH, "run", "--bench", "simulated", "--run-dir", folder, *options)
    disk_mb = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
    return Speed(work, f"{spent.wall_s:.0f} s, {spent.peak_mb:.0f} MB of memory, {disk_mb:.0f} MB of disk")


def speed():
    yield Speed("`epirb-bench --help`", f"{median_cost(*BENCH, '--help').wall_s:.2f} s")
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for name in ("epirb", "second-generation", "homing", "vhf-dsc"):
            yield _run_row(f"Campaign of `example:{name}`", root / name, "--beacon", f"example:{name}")
        wall_s, size_mb = (
            cost(*BENCH, "report", root / "epirb").wall_s,
            (root / "epirb/report.html").stat().st_size / 1e6,
        )
        yield Speed("Report of the `example:epirb` campaign", f"{wall_s:.1f} s, {size_mb:.1f} MB")
        yield _run_row("The 48 h battery test alone", root / "48", *SOAK)
        limits = overrides_file(root, {"MSC.471/battery.life_h": {"min": 144}})
        yield _run_row("The same for 144 h", root / "144", *SOAK, "--limits", limits, "--sim-set", "battery.life_h=160")
