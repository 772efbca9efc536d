"""Checks of the analyzer: the campaign's own captures and sweeps, and what could be silently wrong in them."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from bench.commissioning import artefacts, reception
from bench.commissioning.checklist import NOT_HEARD, CheckFailedError, Checklist, expect
from bench.commissioning.reception import Levels
from bench.commissioning.reference import offset_of
from bench.control.bench import Bench
from bench.measure import homing, homing_emissions, homing_iq, homing_swept, level_check
from bench.measure.level_check import Source, iq_level_dbm
from bench.setup.loading import Carrier
from bench.signals.common.arrays import three_point_peak
from instruments.abilities import Ability
from instruments.roles import SweepSetup
from reports.captures import Capture

RETUNING = 0.35
"""Of the sample rate. The analyses use ±0.4, which leaves room for the signal's own width."""
FLATNESS_DB = 0.3
RATE_TOLERANCE = 2e-4
"""Ten times what a carrier's drift and the transform's resolution leave uncertain."""
_CREST_DB = 1.0
"""By how much the peaks of a filtered burst may stand above its median."""
IQ_LEVEL, LOST_SAMPLES = "I/Q level", "lost samples"


def check_captures(checklist: Checklist, swept: Levels, captures: Mapping[Carrier, Capture]) -> None:
    """Check the I/Q captures against the sweeps and against each other, and take the campaign's longest.

    `swept` and `captures` hold each carrier as it has been received in both ways.
    """
    bench = checklist.bench
    if Ability.IQ in bench.analyzer.abilities:
        with checklist.guarded(IQ_LEVEL):
            _check_iq(checklist, swept, captures)
    if bench.setup.beacon.homing:
        checklist.make("homing captures and sweeps", partial(_homing_work, bench))


def _check_iq(checklist: Checklist, swept: Levels, captures: Mapping[Carrier, Capture]) -> None:
    if (levels := level_check.compare_levels(checklist.bench)) is None:
        raise CheckFailedError(f"no signal is received both in I/Q and in a sweep; {NOT_HEARD}")
    checklist.make(IQ_LEVEL, partial(_iq_levels, levels, swept, captures))
    checklist.make(LOST_SAMPLES, partial(artefacts.lost_samples, checklist.bench, levels.source.carrier))
    with checklist.guarded("retuning"):
        carrier = levels.source.carrier
        retuning = _Retuning(levels.source, abs(offset_of(carrier, captures[carrier]).ratio) * carrier.frequency_hz)
        checklist.make("I/Q flatness", partial(retuning.flatness, levels.iq_dbm))
        checklist.make("sign of frequency", retuning.sign)
        checklist.make("sample rate", retuning.rate)


def _iq_levels(levels: level_check.Levels, swept: Levels, captures: Mapping[Carrier, Capture]) -> str:
    """One signal closely, as a run compares it, and each burst against the peak that a sweep has shown."""
    found = [expect(levels.agree, str(levels), level_check.LEVEL_FIX)]
    for carrier, capture in captures.items():
        if carrier.signal != "homing" and carrier != levels.source.carrier:
            apart_db = iq_level_dbm(capture) - swept[carrier]
            agree = -levels.allowed_db - _CREST_DB <= apart_db <= levels.allowed_db
            text = f"I/Q reads {apart_db:+.2f} dB against a sweep at {reception.megahertz(carrier)}"
            found.append(expect(agree, text, level_check.LEVEL_FIX))
    return "; ".join(found)


def _homing_work(bench: Bench) -> str:
    """The longest captures, and one sweep of each kind."""
    carrier = homing.started(bench)[-1]
    center_hz, reach_hz = carrier.frequency_hz, max(to_hz for _, to_hz, *_ in bench.table("homing.mask"))
    sweeps = [
        SweepSetup(center_hz, 2 * reach_hz, homing_emissions.FAR_RBW_HZ, 0),
        SweepSetup(center_hz, homing_emissions.TILE_HZ, homing_emissions.RBW_HZ, 0),
        SweepSetup(center_hz, 0, level_check.RBW_HZ, 0, homing_swept.SNIPPET_S, detector="sample"),
        *(homing_emissions.band_sweep(low_hz, high_hz) for low_hz, high_hz in bench.table("homing.spurious_bands_hz")),
    ]
    homing_swept.heard(bench, carrier)
    for setup in sweeps:
        bench.analyzer.sweep(carrier, setup)
    if Ability.IQ not in bench.analyzer.abilities:
        homing_swept.level(bench, carrier, homing_swept.KEYING_S)
        return f"{len(sweeps) + 2} kinds of sweep are taken"
    counts = [len(homing_iq.capture(bench, carrier, for_keying=long).capture.samples) for long in (False, True)]
    return f"{len(sweeps) + 1} kinds of sweep, and I/Q captures of up to {max(counts):,} samples, are taken"


class _Retuning:
    """The signal captured near each edge of the I/Q band. Above, below and above again, so that its drift cancels."""

    def __init__(self, source: Source, carrier_error_hz: float) -> None:
        """A carrier that is off its nominal frequency is that much nearer to one edge already."""
        self._offset_hz = round(RETUNING * source.rate_hz - carrier_error_hz, -2)
        taken = [source.iq(side * self._offset_hz) for side in (1, -1, 1)]
        self._captures = [capture for capture in taken if capture]
        if len(self._captures) < len(taken):
            raise CheckFailedError(
                f"the signal is lost {self._offset_hz / 1e3:g} kHz off centre; the analyzer's I/Q band is too narrow"
            )
        before, below, after = self._captures
        self._moved_hz = (_shift_hz(before, below) + _shift_hz(after, below)) / 2

    def flatness(self, centred_dbm: float) -> str:
        worst_db = max((iq_level_dbm(capture) - centred_dbm for capture in self._captures), key=abs)
        return expect(
            abs(worst_db) <= FLATNESS_DB,
            f"the level changes by {worst_db:+.2f} dB at ±{self._offset_hz / 1e3:g} kHz off centre",
            "the I/Q filter is not flat, so spurs would read low; choose its flat-top shape, or use another analyzer",
        )

    def sign(self) -> str:
        return expect(
            self._moved_hz > 0,
            f"tuning down moves the signal {'up' if self._moved_hz > 0 else 'down'} in the capture",
            "I and Q are swapped; switch off any spectrum inversion on the analyzer",
        )

    def rate(self) -> str:
        error = 2 * self._offset_hz / abs(self._moved_hz) - 1 if self._moved_hz else math.inf
        return expect(
            abs(error) <= RATE_TOLERANCE,
            f"by retuning, the true rate differs from the stated one by {error * 1e6:+.0f} ppm",
            "every time and frequency would be wrong by as much; report this with instruments.log",
        )


def _shift_hz(one: Capture, other: Capture) -> float:
    """How far up the other's spectrum lies. Their whole shapes are matched, since not every signal has a carrier."""
    length = 1 << len(one.samples).bit_length()
    first, second = (np.abs(np.fft.fftshift(np.fft.fft(each.samples, length))) ** 2 for each in (one, other))
    transforms = [np.fft.rfft(power / power.max(), 2 * length) for power in (first, second)]
    match = np.fft.fftshift(np.fft.irfft(transforms[0].conj() * transforms[1]))
    at = 1 + int(np.argmax(match[1:-1]))
    beside, _ = three_point_peak(*match[at - 1 : at + 2])
    return float(at + beside - length) * one.rate_hz / length
