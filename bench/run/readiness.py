"""Why a run would refuse a bench. A run stops at the first reason, and `check` lists them all."""

from collections.abc import Iterator

from bench.control.beacon import output_settings
from bench.control.connections import Connections
from bench.errors import BenchError
from bench.run.notifications import Notices
from bench.setup.loading import Setup
from instruments.errors import InstrumentError
from instruments.roles import RatedSupply
from limits.errors import InputError

_NEEDED_METHODS = {
    "analyzer": ("use_reference", "health"),
    "chamber": ("read", "set_temperature", "protect", "make_safe"),
    "supply": ("configure", "switch", "read", "make_safe"),
    "positioner": ("make_safe",),
    "thermometer": ("temperature_c",),
    "switch": ("select", "selected"),
}
"""What every run calls, whichever procedures it has."""


def file_refusals(setup: Setup) -> Iterator[str]:
    """The reasons that need no instrument."""
    yield from setup.hazards()
    try:
        Notices(setup.bench.notify, setup.bench_source)
    except InputError as error:
        yield str(error)


def beacon_refusals(setup: Setup, connections: Connections) -> Iterator[str]:
    if setup.beacon_source.startswith("example:") and not (setup.self_simulated or connections.emulated):
        yield f"--beacon {setup.beacon_source} is for the simulated bench; declare the real beacon in a file"


def instrument_refusals(setup: Setup, connections: Connections, role: str) -> Iterator[str]:
    """The reasons that lie in one open instrument. No output or set point is changed."""
    driver = connections.links[role].driver
    if missing := [name for name in _NEEDED_METHODS.get(role, ()) if not callable(getattr(driver, name, None))]:
        yield f"{role}: the driver {driver.driver_name} lacks {' and '.join(missing)}; see instruments/roles.py"
    elif role == "thermometer":
        yield from _dead_probes(connections)
    elif isinstance(driver, RatedSupply):
        yield from _beyond_rating(setup, driver)


def _dead_probes(connections: Connections) -> Iterator[str]:
    for _, channel in connections.probes:
        try:
            if channel is not None:
                connections.probe_c(channel, patience_s=0.0)
        except (InstrumentError, BenchError) as error:
            yield str(error)


def _beyond_rating(setup: Setup, supply: RatedSupply) -> Iterator[str]:
    for channel, setting in output_settings(setup, setup.beacon.high_v).items():
        if (rating := supply.rating(channel)) is None:
            continue
        if rating.voltage_v <= 0:
            yield f"supply: output {channel} is negative; choose another in channels"
        elif setting.voltage_v > rating.voltage_v or setting.limit_a > rating.current_a:
            yield (
                f"supply: output {channel} gives at most {rating.voltage_v:.3g} V and {rating.current_a:.3g} A, but "
                f"{setting.voltage_v:g} V and {setting.limit_a:g} A are needed; choose another in channels, or correct "
                "the beacon's supply or auxiliary_v"
            )


def port_refusals(setup: Setup, connections: Connections) -> Iterator[str]:
    """The reason, if the open RF switch lacks the port of a unit's position."""
    if setup.position and "switch" in connections.links:
        port, ports = setup.position.port, connections.switch.driver.ports
        if port > ports:
            yield f"the switch has no port {port}, only {ports}; correct port"
