"""The messages of an active 406 MHz beacon, one at a time, and where it truly was when it sent them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bench.control.bench import Bench
from bench.errors import NotTestedError
from bench.results.observation import Observation
from bench.signals.findings import Estimate
from bench.signals.geodesy import distance_m
from bench.signals.messages406.bits import Fields
from bench.steps.common import burst_tracker

Position = tuple[float, float]
Truth = Callable[[float], Position]
"""Latitude and longitude by the bench's clock."""

_BEST_OF_S = 10.0
"""A receiver may send the best of the fixes that it has had in this time."""
_MOST_TRIES = 4
_FIX_FIELD = 0
"""The rotating field that has the times and the state of the fix."""


class Sent(NamedTuple):
    """One burst and its message."""

    start: Estimate
    burst: Observation

    @property
    def time_s(self) -> float:
        return self.start.value

    @property
    def fields(self) -> Fields:
        return self.burst.findings.messages[0].fields

    @property
    def position(self) -> Position | None:
        valid = self.burst.findings.messages[0].valid and self.fields.get("latitude") is not None
        return (self.fields["latitude"], self.fields["longitude"]) if valid else None


def next_sent(bench: Bench) -> Sent:
    """The next burst. Whatever in it is outside a limit is recorded as a failure, its check bits included."""
    burst = burst_tracker(bench).next()
    bench.record_failures(burst.measured, burst.measured.measurement_ids)
    return Sent(burst.start, burst.measured)


def next_with_fix_field(bench: Bench) -> Sent:
    """The next second-generation burst with rotating field 0, which a return-link beacon sends every other time."""
    for _ in range(_MOST_TRIES):
        if (sent := next_sent(bench)).fields.get("rotating_field_id") == _FIX_FIELD:
            return sent
    raise NotTestedError(f"none of {_MOST_TRIES} bursts in a row had rotating field {_FIX_FIELD}.")


def first_position(bench: Bench, patience_s: float) -> list[Sent]:
    """The bursts up to the first that has a position, or until the beacon has been active for so long."""
    bench.announce("Waiting for a position at 406 MHz", patience_s)
    with bench.unbroken():
        heard = [next_sent(bench)]
        while heard[-1].position is None and bench.beacon.age_s() <= patience_s:
            heard.append(next_sent(bench))
    return heard


def pass_over(bench: Bench, step: str, until_s: float) -> None:
    """Let bursts go unheard until a time. That is meant, so it is no gap in the observation."""
    bench.announce(step, until_s - bench.now_s())
    bench.wait(until_s - bench.now_s())
    bench.beacon.activation.stop_tracking()


def give_signal(bench: Bench, needed_s: float) -> Truth:
    """Start the GNSS signal if it is off. A track that is shorter than needed is refused."""
    position = bench.setup.true_position
    if position is None:
        raise NotTestedError("the bench file gives no surveyed point or track under gnss.")
    position(needed_s)
    bench.beacon.gnss(on=True)
    on_s = bench.beacon.state.gnss_on_s or 0.0
    return lambda time_s: position(max(time_s - on_s, 0.0))


def position_error_m(position: Position, truth: Truth, from_s: float, until_s: float) -> float:
    """Against the nearest that the beacon was while the fix can have been taken: age is not the receiver's error."""
    return min(distance_m(*position, *truth(time_s)) for time_s in np.arange(until_s, from_s - 1, -1.0))


def record_new_position(bench: Bench, sent: Sent, truth: Truth, since_s: float) -> None:
    """Judge a position that was not in the burst before, which began at `since_s`."""
    assert sent.position is not None
    error_m = position_error_m(sent.position, truth, since_s - _BEST_OF_S, sent.time_s)
    bench.record_value("406.position_error_m", Estimate(error_m, 0.0), captures=[sent.burst])
