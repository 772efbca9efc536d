"""Whole runs, each as a process of its own: wall time, peak memory and disk."""

import tempfile
from pathlib import Path

from reports.record import read_run
from tests.benchmarks.processes import BENCH, cost, median_cost
from tests.benchmarks.rows import Speed
from tests.support.batches import unit_files
from tests.support.harness import overrides_file

SOAK = ["-k", "battery_life"]
SHARED = "operating_temperature or stowage or battery_life"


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


def batch():
    """The shared tests of one EPIRB and of four: their hours on the bench, and what the simulation of them costs."""
    with tempfile.TemporaryDirectory() as scratch:
        for serials in ("A", "ABCD"):
            folder = Path(scratch, serials)
            units = [part for file in unit_files(scratch, "epirb", serials) for part in ("--unit", file)]
            spent = cost(*BENCH, "run", "--bench", "simulated:batch", *units, "-k", SHARED, "--run-dir", folder)
            run = read_run(folder / "A")
            hours = ", ".join(f"{each.procedure} {(each.end_s - each.start_s) / 3600:.1f} h" for each in run.attempts)
            measured = f"{run.progress.time_s / 3600:.1f} h ({hours}); {spent.wall_s:.0f} s, {spent.peak_mb:.0f} MB"
            yield Speed(f"The shared tests of {len(serials)}", measured)
