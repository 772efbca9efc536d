"""A rack of emulated instruments, wired to one room."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import NamedTuple, Self

import numpy as np

from bench.simulator.emulators.analyzers.keysight import KeysightXSeries
from bench.simulator.emulators.analyzers.rohde_schwarz import RsFsw
from bench.simulator.emulators.analyzers.siglent import SiglentSsa3000x
from bench.simulator.emulators.chambers import EspecP300, WatlowF4t, WeissSimServ
from bench.simulator.emulators.device import Device, Wiring
from bench.simulator.emulators.faults import Faults, schedule, turn_knob
from bench.simulator.emulators.habits import Habits, read_habits
from bench.simulator.emulators.links.dialogue import Chassis, Dialogue, serve_socket
from bench.simulator.emulators.links.hislip import serve_hislip
from bench.simulator.emulators.links.serial_port import BAUD_RATE, SerialPort
from bench.simulator.emulators.links.vxi11 import serve_vxi11
from bench.simulator.emulators.oscilloscopes.keysight import KeysightInfiniiVision
from bench.simulator.emulators.oscilloscopes.rigol import RigolDs
from bench.simulator.emulators.oscilloscopes.tektronix import TektronixMso
from bench.simulator.emulators.positioners import Ets2090Table, Ets2090Tower, InncoCo3000
from bench.simulator.emulators.server import HOST, Server
from bench.simulator.emulators.supplies.keysight import KeysightE36300
from bench.simulator.emulators.supplies.rigol import RigolDp800
from bench.simulator.emulators.supplies.rohde_schwarz import RsHmp
from bench.simulator.emulators.switches import Keysight34980A, MiniCircuitsRc
from bench.simulator.emulators.thermometers import KeithleyDaq6510, KeysightDaq
from bench.simulator.ports import Room

# A model's second device is a mast with an address of its own.
DEVICES: dict[str, dict[str, tuple[type[Device], ...]]] = {
    "analyzer": {"keysight-x-series": (KeysightXSeries,), "rs-fsw": (RsFsw,), "siglent-ssa3000x": (SiglentSsa3000x,)},
    "oscilloscope": {
        "keysight-infiniivision": (KeysightInfiniiVision,),
        "tektronix-mso": (TektronixMso,),
        "rigol-ds": (RigolDs,),
    },
    "chamber": {"espec-p300": (EspecP300,), "weiss-simserv": (WeissSimServ,), "watlow-f4t": (WatlowF4t,)},
    "supply": {"keysight-e36300": (KeysightE36300,), "rs-hmp": (RsHmp,), "rigol-dp800": (RigolDp800,)},
    "positioner": {"ets-2090": (Ets2090Table, Ets2090Tower), "innco-co3000": (InncoCo3000,)},
    "thermometer": {"keysight-daq": (KeysightDaq,), "keithley-daq6510": (KeithleyDaq6510,)},
    "switch": {"mini-circuits-rc": (MiniCircuitsRc,), "scpi-route": (Keysight34980A,)},
}
MODELS = {role: tuple(models) for role, models in DEVICES.items()}
DEFAULT_MODELS = {role: names[0] for role, names in MODELS.items() if role not in ("thermometer", "switch")}
"""The rack of the shipped simulated bench."""

_NETWORK_LINKS = {
    "socket": (serve_socket, "TCPIP::{host}::{port}::SOCKET"),
    "vxi11": (serve_vxi11, "TCPIP::{host},{port}::inst0::INSTR"),
    "hislip": (serve_hislip, "TCPIP::{host}::hislip0,{port}::INSTR"),
}
LINKS = (*_NETWORK_LINKS, "serial")

_PORT_NAMES = (*DEFAULT_MODELS, "mast", "thermometer", "switch")
_HIGHEST_PORT = 65535


@dataclass(frozen=True)
class Endpoint:
    """How to reach one instrument."""

    address: str
    driver: str
    serial: str
    options: dict[str, str] = field(default_factory=dict)
    baud_rate: int | None = None
    """Of a serial link."""


class UnitSupply(NamedTuple):
    """The supply of one unit of a batch, with the settings that hold for that unit."""

    room: Room
    faults: Mapping[str, str]
    habits: Mapping[str, str]


class _Slot(NamedTuple):
    """One instrument that is to be installed."""

    role: str
    room: Room
    faults: Faults
    habits: Habits


class Rack:
    """Serves instruments on 127.0.0.1 from the moment it is made until it is closed.

    `models` maps each role that is present to a driver name, and `links` to one of `LINKS` if not to a socket. `faults`
    takes the keys of `FAULT_KEYS` and `habits` those of `HABIT_KEYS`; with `ideal`, only the habits given are in force.
    `ports` fixes the TCP port of a role, or of "mast". `lock` is held, re-entrantly, while a command touches the room.
    `supplies` are installed under their own names, in place of the one supply.
    """

    def __init__(
        self,
        room: Room,
        *,
        seed: int,
        models: Mapping[str, str],
        faults: Mapping[str, str] = MappingProxyType({}),
        ports: Mapping[str, int] = MappingProxyType({}),
        habits: Mapping[str, str] = MappingProxyType({}),
        links: Mapping[str, str] = MappingProxyType({}),
        ideal: bool = False,
        supplies: Mapping[str, UnitSupply] = MappingProxyType({}),
    ) -> None:
        _check_models(models)
        _check_links(links, models)
        _check_ports(ports)
        scheduled = schedule(faults, models, room.clock.now_s())
        by_role = read_habits(habits, models, ideal=ideal)
        self._slots = {role: _Slot(role, room, scheduled[role], by_role[role]) for role in models}
        for name, supply in supplies.items():
            self._slots.pop("supply", None)
            own_faults = schedule(supply.faults, models, room.clock.now_s())["supply"]
            own_habits = read_habits(supply.habits, models, ideal=ideal)["supply"]
            self._slots[name] = _Slot("supply", supply.room, own_faults, own_habits)
        self._supply_slots = [slot for slot in self._slots.values() if slot.role == "supply"]
        self._seed, self._ports, self._links = seed, ports, links
        self._serial_ports: list[SerialPort] = []
        self.devices: dict[str, Device] = {}
        """Each role's emulator, for a test to look into."""
        self._server = Server(room.clock)
        self.lock = self._server.lock
        try:
            self.connections = {name: self._install(name, models[slot.role]) for name, slot in self._slots.items()}
            self._server.start()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._server.close()
        while self._serial_ports:
            self._serial_ports.pop().close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _turn_knobs(self) -> None:
        for slot in self._supply_slots:
            turn_knob(slot.room, slot.faults.knob)

    def _install(self, name: str, model: str) -> Endpoint:
        role, room, faults, habits = self._slots[name]
        unit = zlib.crc32((model if name == role else f"{model} {name}").encode("ascii"))
        serial = f"SIM{unit % 100_000:05d}"
        rng = np.random.default_rng([self._seed % 2**64, unit])
        wiring = Wiring(room, serial, rng, faults, habits, self._server.wait)
        chassis = Chassis([device(wiring) for device in DEVICES[role][model]], faults, self._turn_knobs)
        self.devices[name], link = chassis.devices[0], self._links.get(role, "socket")
        address, *mast = (
            self._serve(device, chassis, link, self._ports.get(port_name, 0))
            for device, port_name in zip(chassis.devices, (name, "mast"), strict=False)
        )
        options = dict(self.devices[name].DRIVER_OPTIONS) | ({"mast_address": mast[0]} if mast else {})
        return Endpoint(address, model, serial, options, BAUD_RATE if link == "serial" else None)

    def _serve(self, device: Device, chassis: Chassis, link: str, port: int) -> str:
        """Serve a device, and return its VISA address."""
        new_dialogue = partial(Dialogue, device, chassis, self.lock)
        if link == "serial":
            self._serial_ports.append(serial_port := SerialPort(new_dialogue))
            serial_port.start()
            return f"ASRL{serial_port.path}::INSTR"
        protocol, address = _NETWORK_LINKS[link]
        return address.format(host=HOST, port=self._server.listen(protocol, new_dialogue, port))


def _check_links(links: Mapping[str, str], models: Mapping[str, str]) -> None:
    for role, link in links.items():
        if role not in models:
            raise ValueError(f"a link is given for {role!r}; the emulated roles are {', '.join(models)}")
        if link not in LINKS:
            raise ValueError(f"the {role} cannot be served over {link!r}; the choices are {', '.join(LINKS)}")
        if link != "socket" and DEVICES[role][models[role]][0].GREETING:
            raise ValueError(f"the {role} {models[role]} is served over a socket only")


def _check_models(models: Mapping[str, str]) -> None:
    for role, model in models.items():
        if role not in MODELS:
            raise ValueError(f"unknown role {role!r}; the choices are {', '.join(MODELS)}")
        if model not in MODELS[role]:
            raise ValueError(f"no emulator for the {role} {model!r}; the choices are {', '.join(MODELS[role])}")


def _check_ports(ports: Mapping[str, int]) -> None:
    for name, port in ports.items():
        if name not in _PORT_NAMES:
            raise ValueError(f"a port is given for {name!r}; the choices are {', '.join(_PORT_NAMES)}")
        if not 0 <= port <= _HIGHEST_PORT:
            raise ValueError(f"the {name}'s port {port} is not between 0 and {_HIGHEST_PORT}")
