"""The level of each carrier in zero span, which every analyzer has and which a wrong frequency does not spoil."""

import math
from dataclasses import replace

import numpy as np

from bench.commissioning.checklist import CheckFailedError
from bench.commissioning.supply import draws_current
from bench.control.analyzer import RANGE_STEP_DB
from bench.control.bench import Bench
from bench.control.listening import Listener, band_of
from bench.errors import BenchError
from bench.measure import ais, homing, homing_swept, level_check
from bench.measure.burst_tracker import FIRST_BURST_S
from bench.setup.loading import Carrier, Setup
from bench.signals.levels import on_level_dbm
from bench.steps.fixture import measure_coupling
from instruments.roles import SweepSetup, Trace

RECEPTION = "reception"
TOP_REFERENCE_DBM = 30.0
"""The highest reference level that every listed analyzer has."""
Levels = dict[Carrier, float]
"""By carrier, a level in dBm."""

_POINTS = 1001
"""Each then holds a cycle of the homer's modulation, and five fall in an AIS packet."""
_HOMER_RBW_HZ = 100e3
"""Narrower than for the bursts, since the homer is the weakest signal."""
_NOISE_OFFSET_HZ, _NOISE_S, _NOISE_POINTS = 3e6, 0.5, 101
"""Ten bandwidths from the carrier, and with as long a dwell on each point."""
_ABOVE_NOISE_DB = 10.0
_PATIENCE_S = {"homing": homing.LATEST_START_S, "406": FIRST_BURST_S, "dsc": FIRST_BURST_S, "ais": ais.PATIENCE_S}
"""By signal, how long a beacon may take to send it."""


def carriers(setup: Setup) -> list[Carrier]:
    """The declared carriers, those in bursts first since they do not wait. One between the AIS channels holds both."""
    found = [*setup.carriers("406"), *setup.carriers("dsc")]
    if channels := setup.carriers("ais"):
        found.append(channels[0]._replace(frequency_hz=(channels[0].frequency_hz + channels[-1].frequency_hz) / 2))
    return found + setup.carriers("homing")


def quickest(setup: Setup) -> Carrier:
    """The carrier that is heard soonest: the homer's, or else the alerting signal's."""
    return (setup.carriers("homing") or carriers(setup))[0]


def megahertz(carrier: Carrier) -> str:
    return f"{carrier.frequency_hz / 1e6:.1f}".removesuffix(".0") + " MHz"


def listen(bench: Bench, carrier: Carrier, duration_s: float, reference_dbm: float | None = None) -> float | None:
    """The carrier's peak level at the analyzer as soon as it is heard, or None if it is not heard in that time.

    An overload spoils the burst that caused it, so the whole time starts again on a higher range.
    """
    if reference_dbm is None:
        reference_dbm = bench.analyzer.usual_reference_dbm()
    while reference_dbm <= TOP_REFERENCE_DBM:
        try:
            return _listen_on_range(bench, carrier, duration_s, reference_dbm)
        except _OverloadError:
            reference_dbm += RANGE_STEP_DB
    raise CheckFailedError(
        "the analyzer is overloaded on every range, so the path loses far less than its table says; "
        f"check the attenuator against paths.{bench.beacon.state.route}.losses"
    )


class _OverloadError(Exception):
    """A sweep was too strong for its range."""


def _listen_on_range(bench: Bench, carrier: Carrier, duration_s: float, reference_dbm: float) -> float | None:
    """The peak level, less the noise's peaks. A peak detector adds those to the amplitude, more on a higher range."""
    rbw_hz = _HOMER_RBW_HZ if carrier.signal == "homing" else level_check.RBW_HZ
    setup = SweepSetup(carrier.frequency_hz, 0, rbw_hz, reference_dbm, homing_swept.LEVEL_S, _POINTS)
    beside = replace(setup, center_hz=setup.center_hz + _NOISE_OFFSET_HZ, sweep_s=_NOISE_S, points=_NOISE_POINTS)
    noise_dbm = float(np.median(_sweep(bench, beside).level_dbm))
    least_dbm = max(bench.analyzer.expected_dbm(carrier) - homing_swept.ABSENT_BELOW_DB, noise_dbm + _ABOVE_NOISE_DB)
    end_s = bench.now_s() + duration_s
    while bench.now_s() < end_s:
        bench.poll_if_due()
        if (peak_dbm := on_level_dbm(_sweep(bench, setup).level_dbm).value) > least_dbm:
            return 20 * math.log10(10 ** (peak_dbm / 20) - 10 ** (noise_dbm / 20))
    return None


def _sweep(bench: Bench, setup: SweepSetup) -> Trace:
    """A sweep at its own reference level, where the bench's control would choose one."""
    bench.analyzer.disarm()
    trace, health = bench.connections.analyzer.use(lambda analyzer: (analyzer.sweep(setup), analyzer.health()))
    cannot_tell = health.overloaded is None
    if health.overloaded or (cannot_tell and trace.level_dbm.max() > setup.reference_dbm):
        raise _OverloadError
    return trace


def level_dbm(bench: Bench, carrier: Carrier, reference_dbm: float | None = None) -> float | None:
    """The level of the active beacon's next transmission on a carrier. None if there is none.

    A DSC beacon is started afresh, since its next burst would take minutes.
    """
    if carrier.signal == "dsc":
        bench.beacon.deactivate()
    bench.beacon.activate()
    return listen(bench, carrier, _PATIENCE_S[carrier.signal], reference_dbm)


def receive_all(bench: Bench, levels: Levels) -> str:
    """The check that each declared carrier reaches the analyzer. `levels` is filled with their levels there."""
    declared = carriers(bench.setup)
    for carrier in declared:
        if (found_dbm := level_dbm(bench, carrier)) is not None:
            levels[carrier] = found_dbm
    if not levels:
        raise CheckFailedError(_why_nothing(bench))
    heard = ", ".join(map(megahertz, levels))
    if missing := ", ".join(megahertz(carrier) for carrier in declared if carrier not in levels):
        raise CheckFailedError(
            f"the analyzer receives {heard}, but nothing on {missing}; "
            "check the beacon's declaration, and any filter or splitter in the path"
        )
    return f"the analyzer receives {heard}"


def _why_nothing(bench: Bench) -> str:
    """A loose cable or a silent beacon, as far as the beacon's current and its detector can tell."""
    fix = "check the cables and the attenuator between the beacon and the analyzer"
    if _is_detected(bench):
        return f"the oscilloscope shows the beacon, but the analyzer receives nothing; {fix}"
    if draws_current(bench):
        return f"the beacon draws its current, but the analyzer receives nothing; {fix}"
    if bench.beacon.on_supply:
        return "the beacon draws no current and sends nothing; check the supply's leads, the relay and the beacon"
    return f"the analyzer receives nothing; {fix}, then the beacon's switch and battery"


def _is_detected(bench: Bench) -> bool:
    """Whether the band detector of the quickest signal shows it."""
    band = band_of(quickest(bench.setup), bench.setup.limits, bench.beacon.age_s())
    listener = Listener(bench.connections, bench.oscilloscope)
    heard = listener.listen(band, level_check.RBW_HZ, bench.analyzer.usual_reference_dbm(), by_detector=True)
    return bool(heard.detected)


def fixture(bench: Bench) -> str:
    """The coupling of a sealed beacon's fixture, which stands in for the path's table from here on."""
    try:
        return measure_coupling(bench)
    except BenchError as error:
        raise CheckFailedError(f"{str(error).rstrip('.')}; check the cable to the analyzer too") from error
