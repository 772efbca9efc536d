"""A rack of emulated instruments, wired to one room."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Self

import numpy as np

from bench.simulator.emulators.analyzers.keysight import KeysightXSeries
from bench.simulator.emulators.analyzers.rohde_schwarz import RsFsw
from bench.simulator.emulators.analyzers.siglent import SiglentSsa3000x
from bench.simulator.emulators.chambers import EspecP300, WatlowF4t, WeissSimServ
from bench.simulator.emulators.device import Device, Wiring
from bench.simulator.emulators.faults import Faults, schedule
from bench.simulator.emulators.oscilloscopes.keysight import KeysightInfiniiVision
from bench.simulator.emulators.oscilloscopes.rigol import RigolDs
from bench.simulator.emulators.oscilloscopes.tektronix import TektronixMso
from bench.simulator.emulators.positioners import Ets2090Table, Ets2090Tower, InncoCo3000
from bench.simulator.emulators.server import HOST, Chassis, Server
from bench.simulator.emulators.supplies.keysight import KeysightE36300
from bench.simulator.emulators.supplies.rigol import RigolDp800
from bench.simulator.emulators.supplies.rohde_schwarz import RsHmp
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
}
MODELS = {role: tuple(models) for role, models in DEVICES.items()}
DEFAULT_MODELS = {role: names[0] for role, names in MODELS.items()}

_PORT_NAMES = (*MODELS, "mast")
_HIGHEST_PORT = 65535


@dataclass(frozen=True)
class Endpoint:
    """How to reach one instrument."""

    address: str
    driver: str
    serial: str
    options: dict[str, str] = field(default_factory=dict)


class Rack:
    """Serves instruments on 127.0.0.1 from the moment it is made until it is closed.

    `models` maps each role that is present to a driver name, `faults` takes the keys of `FAULT_KEYS`, and `ports`
    fixes the TCP port of a role, or of "mast". `lock` is held, re-entrantly, while any command touches the room.
    """

    def __init__(
        self,
        room: Room,
        *,
        seed: int,
        models: Mapping[str, str],
        faults: Mapping[str, str] = MappingProxyType({}),
        ports: Mapping[str, int] = MappingProxyType({}),
    ) -> None:
        _check_models(models)
        _check_ports(ports)
        scheduled = schedule(faults, models, room.clock.now_s())
        self._room, self._seed, self._ports = room, seed, ports
        self._server = Server(room.clock)
        self.lock = self._server.lock
        try:
            self.connections = {role: self._install(role, model, scheduled[role]) for role, model in models.items()}
            self._server.start()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._server.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _install(self, role: str, model: str, faults: Faults) -> Endpoint:
        unit = zlib.crc32(model.encode("ascii"))
        serial = f"SIM{unit % 100_000:05d}"
        rng = np.random.default_rng([self._seed % 2**64, unit])
        wiring = Wiring(self._room, serial, rng, faults, self._server.wait)
        chassis = Chassis([device(wiring) for device in DEVICES[role][model]], faults)
        address, *mast = (
            f"TCPIP::{HOST}::{self._server.listen(device, chassis, self._ports.get(name, 0))}::SOCKET"
            for device, name in zip(chassis.devices, (role, "mast"), strict=False)
        )
        return Endpoint(address, model, serial, {"mast_address": mast[0]} if mast else {})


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
