"""Checks for what an instrument adds or loses by itself: old captures, its own spurs and missing samples."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bench.commissioning import reception
from bench.commissioning.checklist import NOT_HEARD, CheckFailedError, NotShownError, expect
from bench.control.analyzer import CaptureSetup
from bench.control.bench import Bench
from bench.control.listening import HOMER_S
from bench.errors import InputError
from bench.measure import ais, homing, homing_emissions, homing_swept, level_check
from bench.measure.level_check import Source
from bench.setup.loading import Carrier
from bench.signals.common.constants import TINY
from bench.signals.common.spectra import hann
from bench.signals.table import SIGNALS
from instruments.abilities import Ability
from instruments.roles import SweepSetup
from reports.captures import Capture

FRESH = "fresh captures"
SPUR_MARGIN_DB = 15.0
"""Under the level that a limit allows. A mask counts from a homer's mean power, which takes up to 5 dB of this."""
_ABOVE_NOISE_DB = 15.0
"""Over a spectrum's median. The highest noise in a sweep or an averaged transform stays well below it."""
_UNMASKED_DBC = -40.0
"""For DSC, which has no mask: a line this weak adds nothing to its occupied bandwidth."""
_QUIET_S = 0.5
_TRANSFORM_SAMPLES = 2048
_OFF_CENTRE = (0.191, -0.283, 0.1207)
"""Of the sample rate. Lost samples that add up to whole cycles at one of these offsets do not at another."""
_JUMP_RAD = 0.5
"""Of a phase step against its neighbours. No modulation that keeps to its mask bends so much in one sample."""


def analyzer_is_fresh(bench: Bench) -> str:
    """Two sweeps and two I/Q captures of the same set-up. Each holds its own noise, so no two can be the same."""
    carrier = reception.quickest(bench.setup)
    sweep = SweepSetup(carrier.frequency_hz, 0, level_check.RBW_HZ, 0, homing_swept.SNIPPET_S, detector="sample")
    require_fresh("analyzer", "sweep", lambda: bench.analyzer.sweep(carrier, sweep).level_dbm)
    if Ability.IQ not in bench.analyzer.abilities:
        return "two sweeps differ in their noise"
    capture = CaptureSetup(carrier, ais.RATE_HZ, homing_swept.SNIPPET_S)
    require_fresh("analyzer", "I/Q capture", lambda: bench.analyzer.capture(capture).samples)
    return "two sweeps differ in their noise, and so do two I/Q captures"


def require_fresh(role: str, what: str, take: Callable[[], NDArray[Any]]) -> None:
    expect(
        not np.array_equal(take(), take()),
        f"the {role} gives the same {what} twice, noise and all",
        "its data are stale; restart it, and check that its driver suits its firmware",
    )


class _Line(NamedTuple):
    """The strongest line of a spectrum that stands clear of the noise."""

    frequency_hz: float
    level_dbm: float
    """As if it came from the beacon."""
    allowed_dbm: float


def own_spurs(bench: Bench) -> str:
    """With the beacon off: I/Q about each carrier, and a sweep of each band that is searched for emissions."""
    bench.beacon.deactivate()
    lines = [*_lines_in_iq(bench), *_lines_in_sweeps(bench)]
    if not lines:
        return "with the beacon off, no line stands out of the noise"
    worst = max(lines, key=lambda line: line.level_dbm - line.allowed_dbm)
    return expect(
        worst.level_dbm <= worst.allowed_dbm - SPUR_MARGIN_DB,
        f"with the beacon off, a spur at {worst.frequency_hz / 1e6:.3f} MHz reads as {worst.level_dbm:.0f} dBm, "
        f"where a beacon is allowed {worst.allowed_dbm:.0f} dBm",
        "it is the analyzer's own, or picked up from outside; terminate the analyzer's input to tell which",
    )


def _lines_in_iq(bench: Bench) -> Iterator[_Line]:
    for carrier in reception.carriers(bench.setup) if Ability.IQ in bench.analyzer.abilities else ():
        capture = bench.analyzer.capture(CaptureSetup(carrier, ais.RATE_HZ, _QUIET_S))
        samples = capture.values()
        frames = samples[: len(samples) - len(samples) % _TRANSFORM_SAMPLES].reshape(-1, _TRANSFORM_SAMPLES)
        power_mw = np.mean(np.abs(np.fft.fft(frames * hann(_TRANSFORM_SAMPLES))) ** 2, axis=0)
        frequencies_hz = capture.center_hz + np.fft.fftfreq(_TRANSFORM_SAMPLES, 1 / capture.rate_hz)
        allowed_dbm = carrier.power_dbm + _lowest_mask_dbc(bench, carrier)
        yield from _strongest_line(bench, frequencies_hz, 10 * np.log10(power_mw + TINY), allowed_dbm)


def _lowest_mask_dbc(bench: Bench, carrier: Carrier) -> float:
    mask = SIGNALS[carrier.signal].mask
    return min(min(row[2:]) for row in bench.table(mask.parameter)) if mask else _UNMASKED_DBC


def _lines_in_sweeps(bench: Bench) -> Iterator[_Line]:
    for signal in ("homing", "ais") if not bench.setup.sealed else ():
        for carrier in bench.setup.carriers(signal)[:1]:
            _, allowed_dbm = bench.setup.limits.bounds(f"{signal}.spurious_dbm")
            for low_hz, high_hz in bench.table(f"{signal}.spurious_bands_hz"):
                trace = bench.analyzer.sweep(carrier, homing_emissions.band_sweep(low_hz, high_hz))
                yield from _strongest_line(bench, trace.x, trace.level_dbm, allowed_dbm)


def _strongest_line(
    bench: Bench, frequencies_hz: NDArray[Any], levels_dbm: NDArray[Any], allowed_dbm: float
) -> Iterator[_Line]:
    peak = int(np.argmax(levels_dbm))
    if levels_dbm[peak] < np.median(levels_dbm) + _ABOVE_NOISE_DB:
        return
    frequency_hz = float(frequencies_hz[peak])
    try:
        correction_db = bench.correction_db(frequency_hz)
    except InputError:  # The campaign does not search a band that the path's table leaves out.
        return
    yield _Line(frequency_hz, float(levels_dbm[peak]) + correction_db, allowed_dbm)


def lost_samples(bench: Bench, carrier: Carrier) -> str:
    """Jumps in the phase of a carrier that lies off centre, where each sample turns it a long way.

    A homer may have phase steps of its own. Those stay when it is centred, and those of lost samples go.
    """
    for share in _OFF_CENTRE:
        capture = _off_centre(bench, carrier, share)
        if not (jumps := _phase_jumps(capture)):
            continue
        found = f"the carrier's phase jumps {jumps} times in {len(capture.samples):,} samples"
        if carrier.signal == "homing" and _phase_jumps(_off_centre(bench, carrier, 0.0)) >= jumps / 2:
            raise NotShownError(f"{found}, but the homer has phase steps of its own; use a signal generator")
        raise CheckFailedError(f"{found}; the analyzer loses samples: restart it, and report this with instruments.log")
    return f"the carrier's phase runs on without a jump through {len(_OFF_CENTRE)} captures"


def _off_centre(bench: Bench, carrier: Carrier, share: float) -> Capture:
    """A capture that is tuned away from a carrier by a share of its sample rate.

    A homer shows its phase only in its pulses. It is captured at a high rate, so that many losses fall among them.
    """
    if carrier.signal == "homing":
        homing.started(bench)
        tuned = carrier._replace(frequency_hz=carrier.frequency_hz + round(share * ais.RATE_HZ))
        return bench.analyzer.capture(CaptureSetup(tuned, ais.RATE_HZ, HOMER_S))
    source = Source(bench, carrier)
    if (capture := source.iq(round(share * source.rate_hz))) is None:
        raise CheckFailedError(f"the signal is not received in I/Q; {NOT_HEARD}")
    return capture


def _phase_jumps(capture: Capture) -> int:
    """How often one step of the phase stands out from the steps on both sides, while the signal is up."""
    samples = capture.values()
    steps = samples[1:] * samples[:-1].conj()
    strong = np.abs(steps) > 10 ** (level_check.iq_level_dbm(capture) / 10) / 2
    from_last, to_next = (np.angle(steps[1:-1] * beside.conj()) for beside in (steps[:-2], steps[2:]))
    stands_out = np.minimum(np.abs(from_last), np.abs(to_next)) > _JUMP_RAD
    return int(np.count_nonzero(stands_out & strong[:-2] & strong[2:]))
