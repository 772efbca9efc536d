"""The second-generation 406 MHz transmitter (C/S T.018 section 2): direct-sequence spread offset QPSK."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from bench.simulator.beacon import second_message
from bench.simulator.beacon.coding import Identity
from bench.simulator.beacon.emission import Emission
from bench.simulator.beacon.navigator import Navigator
from bench.simulator.beacon.periods import Periods
from bench.simulator.beacon.satellite import Satellite
from bench.simulator.beacon.second_message import CHIPS, DISTRESS_CODES, SELF_TEST_CODES, spreading_code
from bench.simulator.beacon.waveforms import Complex, Grid, Real, Times, bit_array, phasor_of_turns
from bench.simulator.numerics import uniform
from bench.simulator.plant.state import Run
from bench.simulator.plant.timeline import Conditions
from bench.simulator.truth import Truth

EARLY_PERIODS, MIDDLE_PERIODS, LATE_WINDOW = 5, 59, 50
TWO_WAY_PERIODS = 119
PREAMBLE_SYMBOLS, SYMBOLS, CHIPS_PER_SYMBOL = 25, 150, 256
HALF_BAND_HZ = 50e3
WIDE_SPUR_HZ, WIDE_SPUR_HALF_WIDTH_HZ, WIDE_SPUR_SWEEP_S = 67.5e3, 7.5e3, 0.02

_STABILITY_SPAN_S = 1 / 6
_BAD_PREAMBLE_SYMBOL = 12
_CHUNK = 16384


class SecondGeneration(Satellite):
    half_width_hz = 70e3

    def __init__(self, truth: Truth, navigator: Navigator, identity: Identity) -> None:
        rise_s, fall_s = truth.number("406.power_rise_s", 0.2e-3), truth.number("406.power_fall_s")
        super().__init__(truth, navigator, 1.0, rise_s, fall_s)
        second_message.main_field(identity.programmed, None, homer=False, gnss=False)
        self._identity = identity
        self._first_s = truth.number("406.first_burst_s", 4.0)
        self._early_s = truth.number("406.early_period_s")
        self._middle_count = TWO_WAY_PERIODS if truth.design.return_link == "two-way" else MIDDLE_PERIODS
        self._middle = Periods(truth, "406.period", self._middle_count, (25.1, 34.9))
        self._late = Periods(truth, "406.late_period", LATE_WINDOW, (115.1, 124.9))
        self._chip_rate_hz = truth.number("406.chip_rate_hz")
        self._half_sine = truth.text("406.pulse") == "half-sine"
        self._wide_spur_share = self._share_for_wide_spurs()
        self._last_burst: tuple[Run, int, Conditions] | None = None
        self._last_chips: list[Real] = []
        """Kept, since a zero-span sweep asks for one burst thousands of times."""

    def delay_s(self, run_number: int, index: int) -> float:
        early = min(index, EARLY_PERIODS)
        middle = min(index - early, self._middle_count)
        later_s = self._middle.elapsed_s(run_number, middle) + self._late.elapsed_s(run_number, index - early - middle)
        return self._first_s + early * self._early_s + later_s

    def with_spur(self, emission: Emission, mean_to_peak: float = 1.0) -> Iterator[Emission]:
        yield from super().with_spur(emission, mean_to_peak)
        for side in (-1, 1) if self._wide_spur_share else ():
            spur = emission.line(emission.carrier_hz + side * WIDE_SPUR_HZ, emission.power_mw * self._wide_spur_share)
            spur.modulation, spur.half_width_hz = partial(_wide_spur, side), WIDE_SPUR_HALF_WIDTH_HZ
            yield spur

    def modulation(self, run: Run, index: int, conditions: Conditions, grid: Grid) -> Complex:
        """I on the cosine and Q on the sine, which is I − jQ. The chips start with the power ramp."""
        if (run, index, conditions) != self._last_burst:
            self._last_burst, self._last_chips = (run, index, conditions), self._chips(run, index, conditions)
        in_phase, quadrature = self._last_chips
        middle_s = self.gate.knots_s[0] + CHIPS / self._chip_rate_hz / 2
        half_variation = self.truth.number("406.chip_rate_variation_hz_per_s") / 2
        middle_chip = CHIPS / 2 - half_variation * (CHIPS / self._chip_rate_hz / 2) ** 2
        chirp = self.truth.number("406.frequency_variation") * self.truth.design.satellite_hz / _STABILITY_SPAN_S
        samples = np.empty(grid.size, np.complex64)
        for first in range(0, grid.size, _CHUNK):
            out = samples[first : first + _CHUNK]
            times_s = grid.part(first, first + len(out), middle_s).times()
            squares = np.minimum(times_s * times_s, 1.0)
            position = middle_chip + self._chip_rate_hz * times_s + half_variation * squares
            out.real = self._shaped(in_phase, position, grid)
            out.imag = -self._shaped(quadrature, position - self.truth.number("406.iq_offset_chips"), grid)
            out *= phasor_of_turns(chirp / 2 * squares)
        return samples

    def _shaped(self, chips: Real, position: Times, grid: Grid) -> Real:
        """One channel at positions counted in chips. A burst that outlasts its chips starts on them again."""
        whole = np.floor(position)
        into = (position - whole).astype(np.float32)
        indices = whole.astype(np.intp)
        indices -= indices[0] // CHIPS * CHIPS
        levels: Real = chips.take(indices, mode="wrap")
        if self._half_sine:
            levels *= np.sin(np.float32(np.pi) * into)
            return levels
        edge = np.float32(min(2 * grid.step_s * self._chip_rate_hz, 1.0))
        neighbours = chips.take(indices + np.where(into < 0.5, -1, 1), mode="wrap")
        settled = np.sin(np.float32(np.pi) * np.minimum(np.minimum(into, 1 - into) / edge, 0.5))
        rounded: Real = (levels + neighbours + (levels - neighbours) * settled) / np.float32(2 * math.sqrt(2))
        return rounded

    def _chips(self, run: Run, index: int, conditions: Conditions) -> list[Real]:
        """The levels of I and Q, with a mean square of 1 between them."""
        bits = bit_array(self.spoiled(self._message(run, index, conditions)))
        symbols = np.zeros((2, SYMBOLS), np.uint8)
        symbols[:, PREAMBLE_SYMBOLS:] = bits.reshape(-1, 2).T
        symbols[:, _BAD_PREAMBLE_SYMBOL] = self.truth.flag("406.bad_preamble")
        # Errors of opposite sign in I and Q, and in each pair of symbols, leave the power and the mean levels alone.
        chance = np.random.default_rng(int(uniform(self.truth.seed, "evm", run.number, index) * 2**48))
        errors = np.outer(chance.choice((-1.0, 1.0), SYMBOLS // 2), (1, -1)).ravel() * self.truth.number("406.evm")
        imbalance = self.truth.number("406.iq_imbalance")
        ratio = 1 / (1 + imbalance) if imbalance > 0 else 1 - imbalance
        sizes = np.array((1 + errors, ratio * (1 - errors)))
        levels = (np.where(symbols, -sizes, sizes) / np.sqrt(np.mean(sizes**2))).astype(np.float32)
        codes = SELF_TEST_CODES if self.marks_self_test(run) else DISTRESS_CODES
        return [
            np.repeat(row, CHIPS_PER_SYMBOL) * (1 - 2 * spreading_code(code).astype(np.float32))
            for row, code in zip(levels, codes, strict=True)
        ]

    def _message(self, run: Run, index: int, conditions: Conditions) -> str:
        truth, design, time_s = self.truth, self.truth.design, self.time_s(run, index)
        fix = self.fix(run, conditions.state, time_s, fresh=not truth.given("gnss.fix_interval_s"))
        cancelling = run.variant == "cancel" and truth.flag("406.cancel_field")
        main = second_message.main_field(
            self._identity.hex_id(conditions.state),
            fix.position if fix else None,
            homer=bool(design.homing_hz or design.ais_mmsi) and truth.flag("406.homer_bit"),
            gnss=design.gnss,
            return_link=design.return_link != "none",
            cancelling=cancelling,
        )
        if cancelling:
            rotating = second_message.CANCELLATION_FIELD
        elif design.return_link != "none" and index % 2 == 0 and truth.flag("406.return_link_field"):
            rotating = second_message.RETURN_LINK_FIELDS[design.return_link]
        else:
            rate = truth.number("406.clock_rate")
            age_s = rate * max(time_s - fix.time_s, 0.0) if fix else None
            rotating = second_message.rotating_field(rate * (time_s - run.start_s), age_s, conditions.battery_left)
        return second_message.message(main, rotating)

    def _share_for_wide_spurs(self) -> float:
        """The power of each, relative to the signal's, that brings the total outside the band to the set share."""
        total = self.truth.optional("406.out_of_band")
        if total is None:
            return 0.0
        cycles = (np.arange(1000) + 0.5) / 1000 * HALF_BAND_HZ / self._chip_rate_hz
        density = (np.sinc(cycles - 0.5) + np.sinc(cycles + 0.5)) ** 2 / 2 if self._half_sine else np.sinc(cycles) ** 2
        own = 1 - float(density.mean()) * 2 * HALF_BAND_HZ / self._chip_rate_hz
        if total < own:
            raise ValueError(f"406.out_of_band cannot be below the {own:.4f} that the chips themselves put there")
        return (total - own) / (1 - total) / 2


def _wide_spur(side: int, grid: Grid) -> Complex:
    """A repeated linear chirp, whose spectrum is flat across its width."""
    from_middle_s = grid.times() % WIDE_SPUR_SWEEP_S - WIDE_SPUR_SWEEP_S / 2
    return phasor_of_turns(side * WIDE_SPUR_HALF_WIDTH_HZ / WIDE_SPUR_SWEEP_S * from_middle_s**2)
