"""A run on a simulated copy of the laboratory's bench, to learn when it will call the operator."""

import io
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from bench.clock import Clock
from bench.control.operator import Operator
from bench.run.diary import Prompt
from bench.run.options import RunRequest
from bench.run.progress import Display
from bench.run.session import Session
from bench.setup.answers_file import Answer
from bench.setup.bench_file import (
    BY_HAND,
    InstrumentEntry,
    Instruments,
    ProbeChannels,
    ScopeEntry,
    SupplyEntry,
    ThermometerEntry,
)
from bench.setup.loading import SEALED, SIMULATED, Setup, load_setup
from bench.simulator.emulators import MODELS
from bench.simulator.emulators.thermometers import AIR_CHANNEL, BEACON_CHANNEL
from limits.model import Clause, Inspection


class Rehearsal(Session):
    """A session on the copy, which sends no notice and lists every prompt."""

    def __init__(self, request: RunRequest, folder: Path) -> None:
        copy = replace(request, setup=simulated_copy(request.setup), folder=folder, until=None)
        super().__init__(copy, Display(io.StringIO()), None)
        self.prompts: list[Prompt] = []

    def attended_by(self, operator: Operator, clock: Clock) -> Operator:
        return _Overheard(operator, clock, self.prompts) if operator.present else operator


@dataclass(frozen=True)
class _Overheard:
    """Notes each prompt, and passes it on."""

    operator: Operator
    clock: Clock
    prompts: list[Prompt]
    present = True

    def do(self, action: str, value: str | float | None, instruction: str) -> None:
        self.prompts.append(Prompt(self.clock.now_s(), instruction))
        self.operator.do(action, value, instruction)

    def read(self, reading: str, unit: str, question: str) -> float:
        self.prompts.append(Prompt(self.clock.now_s(), question))
        return self.operator.read(reading, unit, question)

    def inspect(self, clause: Clause, inspection: Inspection, today: date) -> Answer:
        self.prompts.append(Prompt(self.clock.now_s(), f"Inspect {clause.id}."))
        return self.operator.inspect(clause, inspection, today)


def simulated_copy(setup: Setup) -> Setup:
    """The shipped simulated bench, with this one's roles, channels and paths, and its work by hand."""
    real = setup.bench.model_copy(update={"notify": ()})
    if setup.self_simulated:
        return replace(setup, bench=real)
    model, sealed = load_setup(SIMULATED), load_setup(SEALED)
    entries, wired = real.instruments.by_role(), model.bench.instruments.by_role()
    changes = {
        "simulator": {role: each.driver for role, each in entries.items() if each.driver in MODELS[role]},
        "instruments": Instruments.model_validate(
            {role: _copy(each, wired.get(role)) for role, each in entries.items()}
        ),
        "paths": (sealed if setup.sealed else model).bench.paths,
        "gnss": real.gnss and model.bench.gnss,
        "visa_backend": model.bench.visa_backend,
    }
    return replace(
        setup,
        bench=real.model_copy(update=changes),
        path=(sealed if setup.sealed else model).path,
        radiated=model.radiated if setup.radiated else None,
        true_position=model.true_position if setup.true_position else None,
    )


def _copy(real: InstrumentEntry, wired: InstrumentEntry | None) -> InstrumentEntry:
    """The simulator's wiring is fixed, so only the channels that the real bench lacks are taken out."""
    if isinstance(real, ThermometerEntry):
        beacon, air = real.channels.beacon and BEACON_CHANNEL, real.channels.air and AIR_CHANNEL
        return ThermometerEntry(channels=ProbeChannels(beacon=beacon, air=air), calibration_due=real.calibration_due)
    assert wired is not None
    if real.driver == BY_HAND:
        return wired.model_copy(update={"driver": BY_HAND})
    if isinstance(real, ScopeEntry | SupplyEntry) and isinstance(wired, ScopeEntry | SupplyEntry):
        lacking = {use: None for use, channel in real.channels if channel is None}
        return wired.model_copy(update={"channels": wired.channels.model_copy(update=lacking)})
    return wired
