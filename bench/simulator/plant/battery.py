"""The beacon's own battery, whose charge goes faster in the cold."""

from bench.simulator.plant.state import AMBIENT_C
from bench.simulator.plant.thermal import Curve
from bench.simulator.truth import Truth

RATED_AT_C = -20.0
COLD_DRAIN_PER_C = 0.01
END_OF_LIFE_SAG = 0.1


class Battery:
    """The drain is linear in temperature, so the charge used follows from the integral of the temperature."""

    def __init__(self, truth: Truth) -> None:
        cold_drain = 1 + COLD_DRAIN_PER_C * (AMBIENT_C - RATED_AT_C)
        self._ambient_life_s = 3600 * (truth.design.pre_discharge_h + cold_drain * truth.number("battery.life_h"))

    def share_used(self, temperature: Curve, time_s: float) -> float:
        """By an active beacon, from the start of the curve."""
        elapsed_s = max(time_s - temperature.start_s, 0.0)
        cold_c_s = AMBIENT_C * elapsed_s - temperature.integral(time_s)
        return max(elapsed_s + COLD_DRAIN_PER_C * cold_c_s, 0.0) / self._ambient_life_s


def voltage_ratio(share_used: float) -> float:
    """Of nominal: flat for most of the life, as with lithium cells."""
    return 1 - END_OF_LIFE_SAG * share_used**4
