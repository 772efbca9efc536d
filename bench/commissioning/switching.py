"""The check that the bench can switch the beacon off: it must be silent whenever its relay is open."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from bench.commissioning import reception
from bench.commissioning.checklist import CheckFailedError
from bench.control.bench import Bench
from bench.control.listening import band_of
from bench.errors import NotTestedError, UnsafeError
from bench.setup.loading import Carrier

RELAY, SWITCH = "relay", "switching off"
_STUCK = "the relay is stuck closed, or the beacon's own switch is on"
_SPARE = 1.2
"""On the time in which a running beacon would be heard."""
_STOPS_WITHIN_S = 3.0
"""For a beacon to notice its switch and end a transmission."""
_IDLE_SHARE = 0.5
"""A beacon that is switched off draws less than this share of what it draws between its bursts."""
_CURRENT_READINGS, _CURRENT_POLL_S = 8, 0.3
"""Between them longer than a 406 MHz burst or a homer's off time."""


def _relay_channel(bench: Bench) -> int | None:
    supply = bench.setup.bench.instruments.supply
    return supply.channels.relay if supply else None


def name(bench: Bench) -> str:
    """What this check is called on a bench."""
    return SWITCH if _relay_channel(bench) is None else RELAY


def why_unsafe(bench: Bench, error: UnsafeError) -> str:
    """The problem's text when the bench's own control has found the beacon on, or could not listen for it."""
    found, _, _ = error.warning.partition(". ")
    cause = "its own switch is on" if _relay_channel(bench) is None else _STUCK
    return f"{found[0].lower()}{found[1:]}; if it transmits, {cause}; if not, check the detectors' zero"


def goes_silent(bench: Bench, *, by_analyzer: bool) -> str:
    """The beacon, switched off but with its power on, by the analyzer and by its current.

    The supply usually cuts the power as the relay opens, which hides a stuck contact until the beacon is on its
    battery. So the relay is opened alone, and then the power is switched on alone.
    """
    beacon, relay = bench.beacon, _relay_channel(bench)
    by_current = beacon.on_supply and relay is not None
    if not (by_analyzer or by_current):
        raise NotTestedError("the bench can neither hear the beacon nor read its current.")
    beacon.deactivate()
    witness = _Witness(bench, reception.quickest(bench.setup) if by_analyzer else None, by_current=by_current)
    if relay is None or not beacon.on_supply:
        beacon.deactivate()
        fix = _STUCK if relay else "check its switch, and that no battery is left in a beacon on the supply"
        witness.require_silence("after it was switched off", witness.next_s, fix)
        return "the beacon is silent once it is switched off"
    with _output_alone(bench, relay, on=False):
        witness.require_silence("after the relay has opened", witness.next_s, _STUCK)
    supply = bench.setup.bench.instruments.supply
    assert supply is not None
    assert supply.channels.beacon is not None
    with _output_alone(bench, supply.channels.beacon, on=True):
        witness.require_silence("when its power comes on with the relay off", witness.start_s, _STUCK)
    return "the beacon stops when the relay opens, and stays off when its power comes on alone"


@contextmanager
def _output_alone(bench: Bench, channel: int, *, on: bool) -> Iterator[None]:
    """Switch one output and no other. Afterwards the beacon is deactivated as usual."""
    bench.beacon.switch_output_alone(channel, on=on)
    try:
        yield
    finally:
        bench.beacon.deactivate()


class _Witness:
    """What a running beacon looks like. Making one activates the beacon, and leaves it active."""

    def __init__(self, bench: Bench, carrier: Carrier | None, *, by_current: bool) -> None:
        self._bench = bench
        self._carrier = carrier
        bench.beacon.activate()
        if carrier and reception.level_dbm(bench, carrier) is None:
            raise NotTestedError("the beacon was not heard again, so its silence would show nothing.")
        self.start_s = bench.beacon.age_s()
        """From activation until it was heard."""
        self.next_s = band_of(carrier, bench.setup.limits, 0.0).listen_s if carrier else 0.0
        """The time in which it would be heard again."""
        self._running_a = self._least_current_a() if by_current else None

    def require_silence(self, when: str, heard_within_s: float, fix: str) -> None:
        bench = self._bench
        bench.wait(_STOPS_WITHIN_S)
        if self._running_a and (idle_a := self._least_current_a()) > _IDLE_SHARE * self._running_a:
            raise CheckFailedError(f"the beacon draws {1000 * idle_a:.0f} mA {when}; {fix}")
        if self._carrier and reception.listen(bench, self._carrier, _SPARE * heard_within_s) is not None:
            raise CheckFailedError(f"the beacon transmits on {reception.megahertz(self._carrier)} {when}; {fix}")

    def _least_current_a(self) -> float:
        least_a = math.inf
        for _ in range(_CURRENT_READINGS):
            self._bench.wait(_CURRENT_POLL_S)
            least_a = min(least_a, self._bench.beacon.current_a())
        return least_a
