"""Reading all the set-up files of a run and checking them against each other, before any instrument is touched."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from bench.errors import InputError
from bench.files.tracks import read_track
from bench.setup.answers_file import Answer, read_answers
from bench.setup.beacon_file import BeaconFile
from bench.setup.bench_file import BY_HAND, ROLES, BenchFile, GnssEntry
from bench.setup.rf_paths import FixturePath, RadiatedPath, SignalPath
from bench.signals.table import RADIO, Signal
from limits.files import is_shipped
from limits.loading import load_limits
from limits.model import DecisionRule, LimitSet
from limits.parsing.yaml_file import load_model, read_yaml, validate

SIMULATED, SEALED = "simulated", "simulated:sealed"
SHIPPED_BENCHES = (SIMULATED, SEALED)
EXAMPLES = Path(__file__).parent.parent / "examples"
EXAMPLE_BEACONS = ("epirb", "homing", "vhf-dsc", "second-generation")
POWER_ALLOWANCE_DB = 3.0
"""How far above its nominal power a beacon is assumed to be when the analyzer's damage level is checked."""


class Carrier(NamedTuple):
    """One declared transmission."""

    signal: str
    frequency_hz: float
    power_dbm: float


def carriers_of(beacon: BeaconFile, limits: LimitSet) -> list[Carrier]:
    """Every transmission that a beacon declares."""
    found = []
    for signal in RADIO:
        if declared := getattr(beacon, signal.trait):
            carriers_hz = limits.numbers(signal.channels) if signal.channels else declared.carriers_hz
            found += [Carrier(signal.name, carrier_hz, declared.power_dbm) for carrier_hz in carriers_hz]
    return found


@dataclass(frozen=True)
class Setup:
    """Every set-up file of a run, read and checked."""

    bench_source: str
    beacon_source: str
    extra_limits: tuple[str, ...]
    """Those given as options, beside the bench file's."""
    limit_files: tuple[str, ...]
    """All that were read beyond the default standards."""
    bench: BenchFile
    beacon: BeaconFile
    limits: LimitSet
    path: SignalPath
    """From the beacon in the chamber: by cable, or through a fixture."""
    radiated: RadiatedPath | None
    true_position: Callable[[float], tuple[float, float]] | None
    """Latitude and longitude, by seconds since the GNSS signal came on."""
    answers: dict[str, Answer]
    notes: tuple[str, ...] = ()
    """What was inferred or passed over in the tables and the track, each led by the file's name."""

    @property
    def self_simulated(self) -> bool:
        return self.bench.simulator is not None

    @property
    def sealed(self) -> bool:
        """Whether the beacon has no antenna port, and is measured through a fixture."""
        return self.bench.paths.fixture is not None

    @property
    def rule(self) -> DecisionRule:
        return DecisionRule(name=self.bench.decision_rule, guard_factor=self.bench.guard_factor)

    def signals(self) -> list[Signal]:
        """The radio signals that the beacon declares."""
        return [signal for signal in RADIO if getattr(self.beacon, signal.trait)]

    def carriers(self, signal: str | None = None) -> list[Carrier]:
        """The beacon's declared transmissions; those of one signal, if it is named."""
        return [each for each in carriers_of(self.beacon, self.limits) if signal in (None, each.signal)]

    def hazards(self) -> list[str]:
        """Why this bench must not activate this beacon, each with its remedy."""
        found = []
        if self.bench.shielding is None:
            found.append(
                f"{self.bench_source}: shielding is not declared, and an unshielded beacon raises a real distress "
                "alert; write shielding: shielded-room or closed-coaxial-path once that is true"
            )
        analyzer = self.bench.instruments.analyzer
        for carrier in self.carriers():
            input_dbm = carrier.power_dbm + POWER_ALLOWANCE_DB - self.path.correction_db(carrier.frequency_hz)
            if analyzer and input_dbm > analyzer.damage_dbm:
                found.append(
                    f"{self.bench_source}: paths.{self.path.name}: {carrier.frequency_hz / 1e6:g} MHz could reach the "
                    f"analyzer at {input_dbm:.1f} dBm, above its damage level of {analyzer.damage_dbm:g} dBm; "
                    "add attenuation"
                )
        return found


def load_setup(
    bench: str | None = None, beacon: str | None = None, limits: Sequence[str] = (), answers: str | None = None
) -> Setup:
    """Read the files that the options name, or the defaults."""
    bench_source, bench_file = load_bench(bench)
    folder = EXAMPLES if bench_source in SHIPPED_BENCHES else Path(bench_source).parent
    beacon_source, beacon_file = _load_beacon(beacon, simulated=bench_file.simulator is not None)
    extra = tuple(name if is_shipped(name) else str(Path(name).absolute()) for name in limits)
    listed = [name if is_shipped(name) else str(folder / name) for name in bench_file.limits]
    limit_set = load_limits(beacon_file.traits(), [*listed, *extra])
    answers_path = Path(answers) if answers else folder / bench_file.answers if bench_file.answers else None
    paths, gnss = bench_file.paths, bench_file.gnss
    path = (FixturePath if paths.fixture else SignalPath)(paths.from_chamber, folder, bench_source)
    radiated = RadiatedPath(paths.radiated, folder, bench_source) if paths.radiated else None
    track = read_track(folder / gnss.track) if gnss and gnss.track is not None else None
    notes = [*path.notes, *(radiated.notes if radiated else ())]
    if track:
        notes += [f"{Path(track.source).name}: {note}" for note in track.notes]
    setup = Setup(
        bench_source=bench_source,
        beacon_source=beacon_source,
        extra_limits=extra,
        limit_files=(*listed, *extra),
        bench=bench_file,
        beacon=beacon_file,
        limits=limit_set,
        path=path,
        radiated=radiated,
        true_position=track.position_at if track else _fixed_position(gnss),
        answers=read_answers(answers_path, limit_set, beacon_file.serial) if answers_path else {},
        notes=tuple(dict.fromkeys(notes)),
    )
    _check_frequencies(setup)
    if bench_file.power == "supply" and beacon_file.supply is None:
        raise InputError(
            f"{beacon_source}: supply: is missing, and the bench powers the beacon from its supply; add it, or write "
            f"power: battery in {bench_source}"
        )
    return setup


def load_bench(source: str | None) -> tuple[str, BenchFile]:
    """The bench file and its full path, or the simulated bench. A faulty file never falls back to simulation."""
    if source == SIMULATED or (source is None and not Path("bench.yaml").exists()):
        return SIMULATED, validate(_simulated({"simulator": {}}, SIMULATED), BenchFile, SIMULATED)
    if source == SEALED:
        return SEALED, validate(_simulated(read_yaml(EXAMPLES / "sealed.yaml"), SEALED), BenchFile, SEALED)
    source = source or "bench.yaml"
    if source.startswith(f"{SIMULATED}:"):
        raise InputError(f"--bench {source}: the simulated benches are {' and '.join(SHIPPED_BENCHES)}")
    data = read_yaml(source)
    if isinstance(data, dict) and "simulator" in data:
        return str(Path(source).absolute()), validate(_simulated(data, source), BenchFile, source)
    path, file = Path(source).absolute(), load_model(source, BenchFile)
    if any(":" in (entry.driver or "") for entry in file.instruments.by_role().values()):
        sys.path.append(str(path.parent))  # A laboratory's own driver may lie beside its bench file.
    return str(path), file


def _simulated(given: dict[str, Any], source: str) -> dict[str, Any]:
    """The shipped simulated bench with the given keys laid over it."""
    base = read_yaml(EXAMPLES / "simulated.yaml")
    for block, key in ((base["paths"]["radiated"], "antenna_factor"), (base["gnss"], "track")):
        block[key] = str(EXAMPLES / block[key])
    for path in base["paths"].values():
        path["losses"] = [str(EXAMPLES / text) if text.endswith(".csv") else text for text in path["losses"]]
    if "gnss" in given:
        del base["gnss"]
    if isinstance(given.get("paths"), dict) and "fixture" in given["paths"]:
        del base["paths"]["conducted"]
    data = _laid_over(base, given | {"simulator": given["simulator"] or {}})
    if not isinstance(data["simulator"], dict) or not isinstance(data["instruments"], dict):
        return data
    for role, model in data["simulator"].items():
        if role not in ROLES:
            raise InputError(f"{source}: simulator.{role}: unknown role; the roles are {', '.join(ROLES)}")
        if role == "thermometer" and model != "none":  # The shipped bench has none.
            probes = {"beacon": 101} | ({"air": 102} if data["simulator"].get("chamber") == BY_HAND else {})
            data["instruments"][role] = {"calibration_due": "2099-12-31", "channels": probes} | (
                data["instruments"].get(role) or {}
            )
        if model == "none":
            data["instruments"][role] = None
        elif model == BY_HAND:
            data["instruments"][role]["driver"] = BY_HAND
    if data["instruments"]["supply"] is None:
        data["power"] = "battery"
    return data


def _laid_over(base: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    merged = base | given
    for key in base.keys() & given.keys():
        if isinstance(base[key], dict) and isinstance(given[key], dict):
            merged[key] = _laid_over(base[key], given[key])
    return merged


def _load_beacon(source: str | None, *, simulated: bool) -> tuple[str, BeaconFile]:
    if source is None:
        if not simulated and not Path("beacon.yaml").exists():
            raise InputError("no beacon is declared; give --beacon FILE, or run epirb-bench init to write beacon.yaml")
        source = "example:epirb" if simulated else "beacon.yaml"
    if not source.startswith("example:"):
        return str(Path(source).absolute()), load_model(source, BeaconFile)
    name = source.removeprefix("example:")
    if name not in EXAMPLE_BEACONS:
        raise InputError(f"--beacon {source}: the examples are {', '.join(f'example:{n}' for n in EXAMPLE_BEACONS)}")
    return source, load_model(EXAMPLES / f"{name}.yaml", BeaconFile)


def _fixed_position(entry: GnssEntry | None) -> Callable[[float], tuple[float, float]] | None:
    if entry is None or entry.latitude_deg is None or entry.longitude_deg is None:
        return None
    point = entry.latitude_deg, entry.longitude_deg
    return lambda elapsed_s: point


def _check_frequencies(setup: Setup) -> None:
    if setup.beacon.satellite:
        channels_hz = setup.limits.table("406.channels_hz")[0]
        if round(setup.beacon.satellite.frequency_hz) not in channels_hz:
            known = ", ".join(f"{channel_hz / 1e6:.3f}" for channel_hz in channels_hz)
            raise InputError(f"{setup.beacon_source}: satellite.frequency_hz: not a channel; write one of {known} MHz")
    for carrier in setup.carriers():
        setup.path.check(carrier.frequency_hz)
        if setup.radiated and carrier.signal != "ais":
            setup.radiated.check(carrier.frequency_hz)
