"""The positions of a bench that takes a batch: what a run knows of one, and the wiring that is refused."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bench.setup.bench_file import BenchFile, Instruments

MAIN_SUPPLY = "supply"
"""The name of `instruments.supply` among a bench's supplies."""
MOST_POSITIONS = 6
"""The ports of an SP6T switch."""


@dataclass(frozen=True)
class Position:
    """One beacon's place on a bench with positions."""

    number: int
    """From 1."""
    port: int
    """Of the RF switch."""
    supply_name: str
    """Equal for the positions on one supply."""
    count: int
    """How many positions the bench has."""


def check_positions(bench: "BenchFile") -> None:
    """Raise ValueError for positions that cannot be told apart, or that lack something."""
    if len(bench.positions) > MOST_POSITIONS:
        raise ValueError(f"positions: there are {len(bench.positions)}, and a bench has {MOST_POSITIONS} at most")
    if bench.instruments.switch is None:
        raise ValueError("positions: they need an RF switch; add instruments.switch")
    if bench.paths.conducted is None:
        raise ValueError("positions: they need a conducted path; write paths.conducted in place of paths.fixture")
    _check_supplies(bench.instruments)
    for number in range(1, len(bench.positions) + 1):
        _check_position(bench, number)
    _check_channels_are_not_shared(bench)
    used = {position.supply for position in bench.positions}
    for name in bench.instruments.supplies_by_name():
        if name not in used:
            raise ValueError(f"{_key_of(name)}: no position uses it; name it in one, or remove it")


def _key_of(supply_name: str) -> str:
    return "instruments.supply" if supply_name == MAIN_SUPPLY else f"instruments.supplies.{supply_name}"


def _check_supplies(instruments: "Instruments") -> None:
    if MAIN_SUPPLY in instruments.supplies:
        raise ValueError(f"instruments.supplies.{MAIN_SUPPLY}: that is the main supply's name; choose another")
    names_by_address: dict[str, str] = {}
    for name, supply in instruments.supplies_by_name().items():
        if supply.channels.in_use():
            raise ValueError(f"{_key_of(name)}.channels: each position gives its own channels; remove this")
        if supply.address and (first := names_by_address.setdefault(supply.address.casefold(), name)) != name:
            raise ValueError(f"{_key_of(name)}: it has the address of {_key_of(first)}; give each supply once")


def _check_position(bench: "BenchFile", number: int) -> None:
    where, position, ports = f"positions[{number}]", bench.positions[number - 1], bench.ports()
    port = ports[number - 1]
    if (first := ports.index(port) + 1) != number:
        raise ValueError(f"{where}.port: position {first} is on port {port} too; give each its own")
    supplies = bench.instruments.supplies_by_name()
    needs_supply = position.supply != MAIN_SUPPLY or position.channels.in_use()
    if needs_supply and position.supply not in supplies:
        remedy = f"write one of {', '.join(supplies)}" if supplies else "add it"
        raise ValueError(f"{where}.supply: there is no {_key_of(position.supply)}; {remedy}")
    if bench.power == "supply" and position.channels.beacon is None:
        raise ValueError(f"{where}.channels: no supply channel feeds the beacon; add one, or write power: battery")
    if position.candela_per_volt and bench.instruments.oscilloscope is None:
        raise ValueError(f"{where}.candela_per_volt: there is no oscilloscope for its photodiode; remove this")


def _check_channels_are_not_shared(bench: "BenchFile") -> None:
    """One GNSS signal may serve several beacons. Any other shared channel would switch two of them at once."""
    first_users: dict[tuple[str, int], tuple[int, str]] = {}
    for number, position in enumerate(bench.positions, start=1):
        for use, channel in position.channels:
            if channel is None:
                continue
            first, first_use = first_users.setdefault((position.supply, channel), (number, use))
            if first != number and not use == first_use == "gnss":
                raise ValueError(
                    f"positions[{number}].channels.{use}: channel {channel} of that supply is the {first_use} channel "
                    f"of position {first}; only a gnss channel can be shared"
                )
