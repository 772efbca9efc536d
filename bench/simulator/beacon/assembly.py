"""The beacon put together from the parts that its design names."""

import math

from bench.simulator.beacon.ais import Ais
from bench.simulator.beacon.ais_schedule import AisSchedule
from bench.simulator.beacon.coding import Identity
from bench.simulator.beacon.dsc import Dsc
from bench.simulator.beacon.emission import Transmitter
from bench.simulator.beacon.first_generation import FirstGeneration
from bench.simulator.beacon.homer import Homer
from bench.simulator.beacon.homer_under_test import SelfTestingHomer
from bench.simulator.beacon.light import Light
from bench.simulator.beacon.navigator import Navigator
from bench.simulator.beacon.satellite import Satellite
from bench.simulator.beacon.second_generation import SecondGeneration
from bench.simulator.plant.rules import IDLE_A
from bench.simulator.plant.state import Run
from bench.simulator.truth import Truth


class Beacon:
    def __init__(self, truth: Truth) -> None:
        design = truth.design
        if design.generation not in (None, 1, 2):
            raise ValueError(f"a 406 MHz beacon is of generation 1 or 2, not {design.generation!r}")
        if not (design.nominal_v > 0 and design.pre_discharge_h >= 0):
            raise ValueError("a beacon needs a positive nominal voltage and a pre-discharge that is not negative")
        navigator, identity = Navigator(truth), Identity(truth)
        satellite: Satellite | None = None
        if design.generation:
            satellite = (FirstGeneration if design.generation == 1 else SecondGeneration)(truth, navigator, identity)
        ais = None
        if design.ais_mmsi:
            schedule = AisSchedule(truth, satellite)
            navigator.ais_burst_s = schedule.burst_s
            ais = Ais(truth, schedule, navigator, identity)
        homer = (SelfTestingHomer if satellite else Homer)(truth, satellite, ais) if design.homing_hz else None
        dsc = Dsc(truth, navigator) if design.dsc_mmsi else None
        self.transmitters: list[Transmitter] = [part for part in (satellite, ais, dsc, homer) if part]
        self.phase_noise_db, self.seed = truth.number("beacon.phase_noise_db"), truth.seed
        self.light = Light(truth) if design.light else None

    def current_a(self, run: Run, time_s: float) -> float:
        keyed_a = (
            part.current_a
            for part in self.transmitters
            if part.current_a > IDLE_A and any(a <= time_s < b for a, b in part.keyed(run, time_s, time_s))
        )
        return max(keyed_a, default=0.0 if run.self_test else IDLE_A)

    def next_overload_s(self, run: Run, limit_a: float, start_s: float, end_s: float) -> float:
        """When in a span it first draws more than a limit; infinity if it does not."""
        first_s = math.inf
        for part in self.transmitters:
            if part.current_a > limit_a:
                starts_s = (max(a, start_s) for a, b in part.keyed(run, start_s, end_s) if b > start_s)
                first_s = min(first_s, next(starts_s, math.inf))
        return first_s
