"""What the options ask for when there are several units: one request for each, with a folder of its own."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from bench.run.options import Options, RunRequest, new_folder, read_options, require_unused
from bench.setup.loading import load_bench
from limits.errors import InputError
from reports.batch import folder_name
from reports.record import Run


def new_batch(options: Options) -> RunRequest:
    """The request for a batch that begins now."""
    if options.beacon:
        raise InputError("--beacon and --unit cannot go together; give each beacon of a batch with --unit")
    source, bench = load_bench(options.bench)
    if len(options.units) > len(bench.views()):
        raise InputError(
            f"--unit: there are {len(options.units)} units, but {source} has room for {len(bench.views())}; a batch "
            "needs a bench with a position for each, such as simulated:batch"
        )
    home = Path(options.run_dir) if options.run_dir else new_folder("batch")
    require_unused(home)
    units = [
        read_options(replace(options, beacon=beacon, run_dir=str(home)), None, position)
        for position, beacon in enumerate(options.units, start=1)
    ]
    _require_told_apart(units)
    return _joined(home, [replace(unit, folder=unit.folder / folder_name(unit.setup.beacon.serial)) for unit in units])


def resumed_batch(options: Options, home: Path, earlier: Sequence[Run]) -> RunRequest:
    """The request to go on with a batch, whose units' runs are given in the order of their positions."""
    if options.beacon or len(options.units) not in (0, len(earlier)):
        raise InputError(f"{home}: is a batch of {len(earlier)}; give --unit for each of them, or for none")
    beacons: Sequence[str | None] = options.units or [None] * len(earlier)
    units = [
        read_options(replace(options, beacon=beacon, run_dir=str(run.folder)), run, position)
        for position, (beacon, run) in enumerate(zip(beacons, earlier, strict=True), start=1)
    ]
    return _joined(home, units)


def _joined(home: Path, units: Sequence[RunRequest]) -> RunRequest:
    serials = tuple(unit.setup.beacon.serial for unit in units)
    first, *others = (replace(unit, batch_folder=home.absolute(), batch_serials=serials) for unit in units)
    return replace(first, others=tuple(others))


def _require_told_apart(units: Sequence[RunRequest]) -> None:
    """Refuse two units that could be taken for each other: by their folders, or on a switch that sticks."""
    for one, other in combinations((unit.setup for unit in units), 2):
        both = f"{one.beacon_source} and {other.beacon_source}"
        if one.beacon.serial.casefold() == other.beacon.serial.casefold():
            raise InputError(f"{both}: both have the serial {one.beacon.serial}; give each unit its own")
        has_homers = one.beacon.homing and other.beacon.homing
        if not has_homers and one.identities().items() & other.identities().items():
            raise InputError(
                f"{both}: both declare the same identity, and without a homer nothing else would show a stuck RF "
                "switch; have each coded with its own"
            )
