"""Whole runs, each as a process of its own: wall time, peak memory and disk."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.benchmarks.rows import Speed
from tests.support.harness import overrides_file

BENCH = [sys.executable, "-m", "bench"]
SOAK = ["-k", "battery_life"]


@dataclass(frozen=True)
class Cost:
    wall_s: float
    peak_mb: float


def cost(*arguments):
    start_s = time.perf_counter()
    with subprocess.Popen(
        [*BENCH, *map(str, arguments)], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    ) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, f"{arguments} ended with {process.returncode}"
    return Cost(time.perf_counter() - start_s, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def disk_mb(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def _run_row(work, folder, options, most_s=None, most_mb=None):
    spent = cost("run", "--bench", "simulated", "--run-dir", folder, *options)
    target = ", ".join([f"≤ {most_s} s"] * bool(most_s) + [f"≤ {most_mb} MB"] * bool(most_mb))
    met = spent.wall_s <= most_s and spent.peak_mb <= (most_mb or spent.peak_mb) if most_s else None
    measured = f"{spent.wall_s:.0f} s, {spent.peak_mb:.0f} MB of memory, {disk_mb(folder):.0f} MB of disk"
    return spent, Speed(work, target, measured, met)


def _report_rows(soak, campaign):
    for work, folder, most_s in (("48 h run", soak, 10), ("default campaign", campaign, None)):
        wall_s, size_mb = cost("report", folder).wall_s, (folder / "report.html").stat().st_size / 1e6
        target, met = (f"≤ {most_s} s", wall_s <= most_s) if most_s else ("≤ 10 MB", size_mb <= 10)
        yield Speed(f"Report from the {work}", target, f"{wall_s:.1f} s, {size_mb:.1f} MB", met)


def _ten_times_row(root, short):
    limits = overrides_file(root, {"MSC.471/battery.life_h": {"min": 480}})
    long, _ = _run_row("", root / "480", [*SOAK, "--limits", limits, "--sim-set", "battery.life_h=500"])
    times, memory = long.wall_s / short.wall_s, long.peak_mb / short.peak_mb
    measured = f"{times:.1f} × the time ({long.wall_s:.0f} s), {memory:.2f} × the memory ({long.peak_mb:.0f} MB)"
    target = "≤ 11 × the time, ≤ 1.2 × the memory"
    return Speed("Ten times the soak (480 h)", target, measured, times <= 11 and memory <= 1.2)


def speed():
    help_s = min(cost("--help").wall_s for _ in range(3))
    yield Speed("epirb-bench --help", "≤ 0.5 s", f"{help_s:.2f} s", help_s <= 0.5)
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        yield _run_row("Default simulated campaign", root / "epirb", [], 90, 500)[1]
        for name, most in (("homing", (60, 500)), ("vhf-dsc", ()), ("second-generation", ())):
            yield _run_row(f"Campaign of example:{name}", root / name, ["--beacon", f"example:{name}"], *most)[1]
        short, row = _run_row("Simulated 48 h, every burst captured and analysed", root / "48", SOAK, 120, 500)
        yield row
        yield Speed("Disk of that run", "≤ 500 MB", f"{disk_mb(root / '48'):.0f} MB", disk_mb(root / "48") <= 500)
        yield from _report_rows(root / "48", root / "epirb")
        yield _ten_times_row(root, short)
