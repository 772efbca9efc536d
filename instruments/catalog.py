"""From a role and an address to a connected driver: ours, a laboratory's own, or one that a package offers."""

import functools
import logging
import math
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import metadata

from instruments.analyzers.keysight_x_series import KeysightXSeries
from instruments.analyzers.rs_fsw import RsFsw
from instruments.analyzers.siglent_ssa3000x import SiglentSsa3000x
from instruments.chambers.espec_p300 import EspecP300
from instruments.chambers.watlow_f4t import WatlowF4t
from instruments.chambers.weiss_simserv import WeissSimServ
from instruments.driver import Driver
from instruments.errors import IdentityError, InstrumentError, LinkError
from instruments.oscilloscopes.keysight_infiniivision import KeysightInfiniiVision
from instruments.oscilloscopes.rigol_ds import RigolDs
from instruments.oscilloscopes.tektronix_mso import TektronixMso
from instruments.positioners.ets_2090 import Ets2090
from instruments.positioners.innco_co3000 import InncoCo3000
from instruments.roles import Instrument, Timer
from instruments.supplies.keysight_e36300 import KeysightE36300
from instruments.supplies.rigol_dp800 import RigolDp800
from instruments.supplies.rs_hmp import RsHmp
from instruments.switches.mini_circuits_rc import MiniCircuitsRc
from instruments.switches.scpi_route import ScpiRoute
from instruments.thermometers.keithley_daq6510 import KeithleyDaq6510
from instruments.thermometers.keysight_daq import KeysightDaq
from instruments.transport import Link, Log
from instruments.wires import SerialPort, is_serial, open_wire

ENTRY_POINT_GROUP = "epirb_bench.drivers"

_SHIPPED: tuple[type[Driver], ...] = (
    KeysightXSeries,
    RsFsw,
    SiglentSsa3000x,
    KeysightInfiniiVision,
    TektronixMso,
    RigolDs,
    EspecP300,
    WeissSimServ,
    WatlowF4t,
    KeysightE36300,
    RsHmp,
    RigolDp800,
    Ets2090,
    InncoCo3000,
    KeysightDaq,
    KeithleyDaq6510,
    MiniCircuitsRc,
    ScpiRoute,
)
ROLES = tuple(dict.fromkeys(kind.role for kind in _SHIPPED))


@dataclass(frozen=True)
class Connection:
    role: str
    address: str
    """Any VISA resource string."""
    driver: str | None = None
    """A driver's name, or `module:Class`. None chooses by the reply to `*IDN?`."""
    backend: str = "@py"
    """PyVISA-py; `@ivi` or a library's path gives a vendor's VISA."""
    timeout_s: float = 10.0
    options: Mapping[str, str] = field(default_factory=dict)
    serial_port: SerialPort | None = None
    """For an `ASRL` address. None leaves the port as VISA opens it."""


def shipped_driver(role: str, name: str) -> type[Driver] | None:
    """The class of one of the drivers that come with the bench."""
    return next((kind for kind in _SHIPPED if kind.role == role and kind.driver_name == name), None)


def driver_names(role: str) -> list[str]:
    return list(_drivers(role))


def connect(connection: Connection, timer: Timer, log: Log | None = None) -> Instrument:
    """Open and identify an instrument, changing nothing on it, or raise one error that says what to correct."""
    link = Link(
        connection.role,
        connection.address,
        timer,
        backend=connection.backend,
        timeout_s=connection.timeout_s,
        log=log,
        opener=functools.partial(open_wire, serial_port=connection.serial_port),
    )
    if connection.role not in ROLES:
        raise link.error(f"there is no such role. The roles: {', '.join(ROLES)}")
    if not 0 < connection.timeout_s < math.inf:
        raise link.error(f"timeout_s is {connection.timeout_s}, not a number above zero")
    if connection.serial_port is not None and not is_serial(connection.address):
        raise link.error("serial_port is given, but the address is not that of a serial port (ASRL...)")
    try:
        kind = _detect(link) if connection.driver is None else _named(link, connection.driver)
        driver = kind(link, connection.options)
        driver.open()
    except LinkError as error:
        link.close()
        advice = (
            f"Check that it is switched on, and the address and {'serial_port' if is_serial(link.address) else 'port'}"
        )
        raise LinkError(f"{error}. {advice}{_naming_advice(link.role) if connection.driver is None else ''}") from None
    except BaseException:
        link.close()
        raise
    return driver


def _detect(link: Link) -> type[Driver]:
    link.open()
    reply = link.query("*IDN?")
    for kind in _drivers(link.role).values():
        if kind.recognizes(reply):
            return kind
    others = [role for role in ROLES if any(kind.recognizes(reply) for kind in _drivers(role).values())]
    if others:
        problem = f"which belongs under {others[0]}. Correct the address"
    else:
        problem = (
            f"which no {link.role} driver knows ({', '.join(driver_names(link.role))}). "
            f"Correct the address, or name a driver of your own as module:Class{_naming_advice(link.role)}"
        )
    raise link.error(f"{reply!r} answered, {problem}", IdentityError)


def _naming_advice(role: str) -> str:
    nameless = [name for name, kind in _drivers(role).items() if kind.models is None]
    return f". Some have no *IDN?: for those, name the driver ({' or '.join(nameless)})" if nameless else ""


def _named(link: Link, name: str) -> type[Driver]:
    if shipped := _shipped(link.role).get(name):
        return shipped
    target = name if ":" in name else _offered().get(name)
    if target is None:
        raise link.error(f"there is no {link.role} driver {name!r}. The drivers: {', '.join(driver_names(link.role))}")
    try:
        kind = _load(target)
    except InstrumentError as error:
        raise link.error(str(error)) from error
    if kind.role != link.role:
        raise link.error(f"the driver {name} is for the role {kind.role}")
    return kind


def _shipped(role: str) -> dict[str, type[Driver]]:
    return {kind.driver_name: kind for kind in _SHIPPED if kind.role == role}


def _drivers(role: str) -> dict[str, type[Driver]]:
    found = _shipped(role)
    for name, target in _offered().items():
        try:
            if (kind := _load(target)).role == role:
                found.setdefault(name, kind)
        except InstrumentError as error:
            logging.getLogger(__name__).warning("Left out %s: %s", name, error)
    return found


@functools.cache
def _offered() -> dict[str, str]:
    return {entry.name: entry.value for entry in metadata.entry_points(group=ENTRY_POINT_GROUP)}


def _load(target: str) -> type[Driver]:
    try:
        kind = pkgutil.resolve_name(target)
    except Exception as error:
        raise InstrumentError(f"the driver {target} cannot be imported: {error}") from error
    if not (isinstance(kind, type) and issubclass(kind, Driver)):
        raise InstrumentError(f"the driver {target} is not a subclass of instruments.driver.Driver")
    if not hasattr(kind, "role") or not hasattr(kind, "driver_name"):
        raise InstrumentError(f"the driver {target} must set role and driver_name")
    return kind
