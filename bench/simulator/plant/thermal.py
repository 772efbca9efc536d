"""Air and beacon temperatures in closed form, for as long as nothing is changed."""

import math
from typing import NamedTuple

from bench.simulator.plant.state import AMBIENT_C, State

SLEW_C_PER_S = 3 / 60
SETTLING_S = 60.0
IDLE_DRIFT_S = 2400.0
BEACON_LAG_S = 900.0

_SETTLING_GAP_C = SLEW_C_PER_S * SETTLING_S


class Curve(NamedTuple):
    """level + slope·t + transient·exp(−t/τ) + lag·exp(−t/BEACON_LAG_S), with t counted from `start_s`."""

    start_s: float
    level_c: float
    slope_c_per_s: float = 0.0
    transient_c: float = 0.0
    tau_s: float = SETTLING_S
    lag_c: float = 0.0

    def at(self, time_s: float) -> float:
        elapsed_s, transient, lag = self._decays(time_s)
        return self.level_c + self.slope_c_per_s * elapsed_s + self.transient_c * transient + self.lag_c * lag

    def rising(self, time_s: float) -> bool:
        _, transient, lag = self._decays(time_s)
        return self.slope_c_per_s > self.transient_c * transient / self.tau_s + self.lag_c * lag / BEACON_LAG_S

    def integral(self, time_s: float) -> float:
        elapsed_s, transient, lag = self._decays(time_s)
        steady = (self.level_c + self.slope_c_per_s * elapsed_s / 2) * elapsed_s
        return steady + self.transient_c * self.tau_s * (1 - transient) + self.lag_c * BEACON_LAG_S * (1 - lag)

    def _decays(self, time_s: float) -> tuple[float, float, float]:
        elapsed_s = max(time_s - self.start_s, 0.0)
        return elapsed_s, math.exp(-elapsed_s / self.tau_s), math.exp(-elapsed_s / BEACON_LAG_S)


def air_curve(state: State, departure_c: float) -> tuple[Curve, float]:
    """The air's course and the time until which it holds: at full power while far from its aim, then settling."""
    aim_c = (state.setpoint_c if state.running else AMBIENT_C) + departure_c
    gap_c = aim_c - state.air_c
    if not state.running:
        return Curve(state.time_s, aim_c, transient_c=-gap_c, tau_s=IDLE_DRIFT_S), math.inf
    slewing_s = (abs(gap_c) - _SETTLING_GAP_C) / SLEW_C_PER_S
    if slewing_s < 0.01:
        return Curve(state.time_s, aim_c, transient_c=-gap_c), math.inf
    return Curve(state.time_s, state.air_c, math.copysign(SLEW_C_PER_S, gap_c)), state.time_s + slewing_s


def beacon_curve(state: State, air: Curve) -> Curve:
    """A first-order lag behind its surroundings."""
    around = air if state.hold_c is None else Curve(state.time_s, state.hold_c)
    level_c = around.level_c - around.slope_c_per_s * BEACON_LAG_S
    transient_c = around.transient_c * around.tau_s / (around.tau_s - BEACON_LAG_S)
    return around._replace(level_c=level_c, transient_c=transient_c, lag_c=state.beacon_c - level_c - transient_c)
