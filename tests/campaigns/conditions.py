"""The condition matrix: each fault present only when cold, hot, at low voltage or after 40 h.

A cell runs the part of the campaign that meets its condition, with the campaign's own soaks and durations. It is caught
when that very quantity gets a verdict other than pass. The run stops as soon as all its cells are caught.
"""

import tempfile
from contextlib import suppress
from typing import NamedTuple

from bench import steps
from bench.clock import HOUR_S
from bench.setup.loading import SIMULATED, load_setup
from procedures.test_50_operating_temperature import operate_at
from procedures.test_55_attended_extremes import check_at
from tests.campaigns.condition_faults import BEACONS, CONDITIONS, GROUPS, NO_BEHAVIOUR, Fault, matches, why_not_asked
from tests.support import harness

LATE_FROM_H, LATE_FOR_H = 40, 2
"""Of the battery test's last 8 h, those up to its first performance check."""


class Cell(NamedTuple):
    measurement: str
    beacon: str
    condition: str


class _AllCaughtError(Exception):
    pass


def cells():
    for beacon in BEACONS:
        limits = load_setup(SIMULATED, f"example:{beacon}").limits.limits
        for measurement in dict.fromkeys(limit.measurement for limit in limits):
            if not matches(measurement, NO_BEHAVIOUR):
                yield from (Cell(measurement, beacon, condition) for condition in CONDITIONS)


def fault_of(cell) -> Fault | None:
    faults = (fault for group in GROUPS for fault in group)
    return next(
        (each for each in faults if cell.measurement in each.measurements.split() and cell.beacon in each.beacons), None
    )


def asked():
    return [cell for cell in cells() if not why_not_asked(*cell)]


def batches(chosen):
    """Cells that can share a run."""
    found = {}
    for cell in chosen:
        group = next(number for number, group in enumerate(GROUPS) if fault_of(cell) in group)
        found.setdefault((group, cell.beacon, cell.condition), []).append(cell)
    return list(found.values())


def _part(condition, part):
    temperature = "operating.hot_c" if condition == "hot" else "operating.cold_c"

    def running_for(bench, before_h, duration_h):
        steps.settle(bench, bench.number(temperature))
        steps.soak(bench, bench.number("gradient.soak_h"))
        bench.beacon.activate()
        bench.clock.sleep(before_h * HOUR_S)
        steps.operate(bench, "Holding", duration_h)

    def campaign_part(bench):
        if condition == "after 40 h":
            running_for(bench, LATE_FROM_H, LATE_FOR_H)
        elif part == "hold" and condition != "low voltage":  # As after each ramp of the gradient test.
            running_for(bench, 1, bench.number("gradient.hold_h"))
        else:
            harness.part(check_at if part == "attended" else operate_at, temperature)(bench)

    return campaign_part


def missed(batch):
    """Those of the cells that the run does not catch."""
    (_, beacon, condition), faults = batch[0], [fault_of(cell) for cell in batch]
    settings = ((fault.when_hot if condition == "hot" else None) or fault.settings for fault in faults)
    truth = {key: f"{value}@{CONDITIONS[condition]}" for each in settings for key, value in each.items()}
    left, declared = {cell.measurement for cell in batch}, faults[0].declared

    def note(reading):
        if reading.verdict in ("fail", "inconclusive") and reading.value is not None:
            left.discard(reading.id)
        if not left:
            raise _AllCaughtError

    with (
        tempfile.TemporaryDirectory() as folder,
        suppress(_AllCaughtError),
        harness.opened(folder, harness.write_yaml(folder, declared) if declared else beacon, truth) as (
            campaign,
            session,
        ),
    ):
        session.bench.analyzer.note_levels_agree()
        session.bench.recorder.on_reading = note
        harness.perform(campaign, session, _part(condition, faults[0].part))
    return [cell for cell in batch if cell.measurement in left]
