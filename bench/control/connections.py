"""The bench's instruments: opening them, keeping their links up, and making them safe."""

import copy
import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Any, Generic, Self, TypeVar

from bench.clock import Clock
from bench.errors import BenchError, NotTestedError
from bench.setup.bench_file import BY_HAND, BenchFile, InstrumentEntry, ProbeChannels, SupplyEntry
from bench.setup.loading import Setup
from bench.setup.positions import MAIN_SUPPLY
from instruments.catalog import Connection, connect
from instruments.errors import IdentityError, InstrumentError, LinkError
from instruments.manual import ManualChamber, ManualPositioner, Prompter
from instruments.roles import (
    Analyzer,
    Chamber,
    Instrument,
    Oscilloscope,
    Positioner,
    RfSwitch,
    SelfAligning,
    Supply,
    Thermometer,
)
from instruments.wires import SerialPort
from reports.model import InstrumentUsed

T = TypeVar("T", bound=Instrument)
R = TypeVar("R")
Log = Callable[[str, str, str], None]

PATIENCE_S = 600.0
"""How long a lost instrument is waited for in the middle of a procedure."""
SAFE_PATIENCE_S = 45.0
"""The same while the bench is being made safe: enough for a reboot."""
LONGEST_BACK_OFF_S = 30.0
_TRIES = 4
_HEAD_START_S = 2.0
"""Of real time. A sound instrument is safe well within it."""
_SAFE_STATES = {
    "supply": "the outputs are off",
    "positioner": "the motors are stopped",
    "chamber": "the chamber is set to ambient",
}
_EMULATOR_MARK = re.compile(r"\bSIM\d{5}\b")


def supply_key(setup: Setup) -> str:
    """The name by which the station knows a unit's supply."""
    name = setup.position.supply_name if setup.position else MAIN_SUPPLY
    return "supply" if name == MAIN_SUPPLY else f"supply {name}"


class Reconnecting(Generic[T]):
    """One instrument, used through `use` so that a lost link is brought back and the action done again."""

    def __init__(self, role: str, driver: T, clock: Clock) -> None:
        self.role = role
        self.driver = driver
        self._clock = clock
        self.on_recovery: Callable[[str, float, str], None] = lambda role, lost_s, cause: None
        self.on_loss: Callable[[str, str], None] = lambda role, cause: None

    def use(self, action: Callable[[T], R], patience_s: float = PATIENCE_S, *, quietly: bool = False) -> R:
        """Do an action on the instrument. With `quietly`, a lost link is brought back without telling anybody."""
        for _ in range(_TRIES - 1):
            try:
                return action(self.driver)
            except LinkError as error:
                lost_s = self._clock.now_s()
                if not quietly:
                    self.on_loss(self.role, str(error))
                self._reconnect(lost_s + patience_s)
                if not quietly:
                    self.on_recovery(self.role, lost_s, str(error))
        return action(self.driver)

    def _reconnect(self, deadline_s: float) -> None:
        back_off_s = 1.0
        while True:
            try:
                return self.driver.reconnect()
            except IdentityError:
                raise
            except InstrumentError as error:
                if self._clock.now_s() + back_off_s > deadline_s:
                    raise BenchError(f"the link was lost and did not come back: {error}") from error
            self._clock.sleep(back_off_s)
            back_off_s = min(2 * back_off_s, LONGEST_BACK_OFF_S)


class _BehindSwitch(Reconnecting[T]):
    """The analyzer or the oscilloscope as one unit reaches it. No use of it can meet another unit's port."""

    def __init__(self, link: Reconnecting[T], connect_port: Callable[[], None]) -> None:
        self.role = link.role
        self.driver = link.driver
        self._link = link
        self._connect_port = connect_port

    def use(self, action: Callable[[T], R], patience_s: float = PATIENCE_S, *, quietly: bool = False) -> R:
        self._connect_port()
        return self._link.use(action, patience_s, quietly=quietly)


class Connections:
    """The open instruments, by role. A further supply has its name after the role."""

    def __init__(self, bench: BenchFile, clock: Clock, log: Log | None = None) -> None:
        self._bench = bench
        self._clock = clock
        self._log = log
        self.links: dict[str, Reconnecting[Any]] = {}
        self.outputs: dict[str, list[int]] = {}
        """By supply, the channels in use."""

    def open(self, key: str, entry: InstrumentEntry, prompter: Prompter, ramp_c_per_min: float) -> None:
        """Open and identify one instrument, which changes nothing on it. One that units share is opened once."""
        if key not in self.links:
            self.links[key] = Reconnecting(key, self._driver(key, entry, prompter, ramp_c_per_min), self._clock)
        if isinstance(entry, SupplyEntry):
            self.outputs[key] = list(dict.fromkeys([*self.outputs.get(key, ()), *entry.channels.in_use()]))

    def as_reached(self, bench: BenchFile, supply: str, before_rf: Callable[[], None]) -> Self:
        """The instruments of one unit: its own supply, and those behind the switch, before which `before_rf` runs."""
        reached = copy.copy(self)
        reached._bench = bench
        reached.links = {key: link for key, link in self.links.items() if key not in self.outputs}
        if supply in self.links:
            reached.links["supply"] = self.links[supply]
        for role in self.links.keys() & {"analyzer", "oscilloscope"} if "switch" in self.links else ():
            reached.links[role] = _BehindSwitch(self.links[role], before_rf)
        return reached

    def _driver(self, key: str, entry: InstrumentEntry, prompter: Prompter, ramp_c_per_min: float) -> Instrument:
        role, _, _ = key.partition(" ")
        driver: Instrument
        if entry.driver == BY_HAND:
            driver = ManualChamber(prompter, ramp_c_per_min) if role == "chamber" else ManualPositioner(prompter)
        else:
            backend = self._bench.visa_backend
            port = SerialPort(**entry.serial_port.model_dump()) if entry.serial_port else None
            connection = Connection(
                role, str(entry.address), entry.driver, backend, entry.timeout_s, entry.options, port
            )
            driver = connect(connection, self._clock, self._log)
        found = driver.identity.serial
        if entry.serial and found and entry.serial.casefold() not in (found.casefold(), *found.casefold().split("/")):
            driver.close()
            raise IdentityError(
                f"{key} at {entry.address}: its serial number is {found}, not {entry.serial}; "
                "correct the address, or the serial number and calibration date"
            )
        return driver

    def close(self) -> None:
        try:
            if "analyzer" in self.links and isinstance(analyzer := self.analyzer.driver, SelfAligning):
                with suppress(InstrumentError):  # An analyzer that is gone has already been reported.
                    analyzer.restore_alignments()
        finally:
            for link in self.links.values():
                link.driver.close()

    def _link(self, role: str) -> Reconnecting[Any]:
        if role not in self.links:
            raise NotTestedError(f"the bench has no {role}.")
        return self.links[role]

    @property
    def analyzer(self) -> Reconnecting[Analyzer]:
        return self._link("analyzer")

    @property
    def oscilloscope(self) -> Reconnecting[Oscilloscope]:
        return self._link("oscilloscope")

    @property
    def chamber(self) -> Reconnecting[Chamber]:
        return self._link("chamber")

    @property
    def supply(self) -> Reconnecting[Supply]:
        return self._link("supply")

    @property
    def positioner(self) -> Reconnecting[Positioner]:
        return self._link("positioner")

    @property
    def thermometer(self) -> Reconnecting[Thermometer]:
        return self._link("thermometer")

    @property
    def switch(self) -> Reconnecting[RfSwitch]:
        return self._link("switch")

    @property
    def probes(self) -> ProbeChannels:
        return self._bench.instruments.probes

    def probe_c(self, channel: int, patience_s: float = PATIENCE_S) -> float:
        """The temperature of one of the thermometer's probes."""
        entry = self._bench.instruments.thermometer
        if entry is None:
            raise NotTestedError("the bench has no thermometer.")
        return self.thermometer.use(lambda thermometer: thermometer.temperature_c(channel, entry.sensor), patience_s)

    @property
    def emulated(self) -> bool:
        """Whether any instrument is one of the emulators, however it was reached."""
        identities = [link.driver.identity for link in self.links.values()]
        return any(_EMULATOR_MARK.search(text) for each in identities for text in (each.serial, each.firmware))

    def inventory(self, entries: Mapping[str, InstrumentEntry]) -> tuple[InstrumentUsed, ...]:
        """The instruments in the roles of these entries, as a record lists them."""
        return tuple(
            InstrumentUsed(
                role=role,
                driver=link.driver.driver_name,
                maker=link.driver.identity.maker,
                model=link.driver.identity.model,
                serial=link.driver.identity.serial or entries[role].serial or "",
                firmware=link.driver.identity.firmware,
                calibration_due=entries[role].calibration_due,
            )
            for role, link in ((role, self.links[role]) for role in entries)
        )

    def read_back(self) -> str:
        """What `make_safe` has read back, when it found no fault."""
        remote = {key.partition(" ")[0] for key, link in self.links.items() if link.driver.driver_name != BY_HAND}
        read = [words for role, words in _SAFE_STATES.items() if role in remote]
        if not read:
            return "The bench has no supply, motor or chamber under remote control, so nothing was read back."
        return f"It was read back that {', '.join(read[:-1])}{' and ' if read[1:] else ''}{read[-1]}."

    def make_safe(self, ambient_c: float) -> list[str]:
        """Outputs off, motors stopped, chamber heading for ambient, all read back. Returns what could not be done."""
        return list(self.make_each_safe(ambient_c).values())

    def make_each_safe(self, ambient_c: float) -> dict[str, str]:
        """As `make_safe`, with the faults by instrument. The supplies come first."""
        actions = {key: partial(_outputs_off, channels) for key, channels in self.outputs.items()}
        others: dict[str, Callable[[Any], None]] = {
            "positioner": lambda driver: driver.make_safe(),
            "chamber": lambda driver: driver.make_safe(ambient_c),
        }
        return self._in_turn({**actions, **others})

    def switch_outputs_off(self, supply: str, channels: Sequence[int]) -> dict[str, str]:
        """Switch some of a supply's outputs off, and read them back. Returns any fault as `make_each_safe` does."""
        return self._in_turn({supply: partial(_outputs_off, channels)})

    def _in_turn(self, actions: Mapping[str, Callable[[Any], None]]) -> dict[str, str]:
        """Do each instrument's action. One that is slow is left to a thread of its own, and does not delay the next."""
        begun: dict[str, Future[None]] = {}
        with ThreadPoolExecutor(len(actions), thread_name_prefix="making safe") as threads:
            for key in (key for key in actions if key in self.links):
                begun[key] = threads.submit(self.links[key].use, actions[key], SAFE_PATIENCE_S, quietly=True)
                wait([begun[key]], timeout=_HEAD_START_S)
        errors = {key: future.exception() for key, future in begun.items()}
        return {key: f"The {key} could not be made safe: {error}" for key, error in errors.items() if error}


def _outputs_off(channels: Sequence[int], supply: Supply) -> None:
    supply.make_safe(channels)
