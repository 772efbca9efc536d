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
from bench.setup.positions import MAIN_SUPPLY, Position
from bench.setup.rf_paths import FixturePath, RadiatedPath, SignalPath
from bench.signals.table import RADIO, Signal
from limits.files import is_shipped
from limits.loading import load_limits
from limits.model import DecisionRule, LimitSet
from limits.parsing.yaml_file import load_model, read_yaml, validate

SIMULATED, SEALED, BATCH = "simulated", "simulated:sealed", "simulated:batch"
SHIPPED_BENCHES = (SIMULATED, SEALED, BATCH)
EXAMPLES = Path(__file__).parent.parent / "examples"
EXAMPLE_BEACONS = ("epirb", "homing", "vhf-dsc", "second-generation")
POWER_ALLOWANCE_DB = 3.0
"""How far above its nominal power a beacon is assumed to be when the analyzer's damage level is checked."""
_NEVER_DUE = {"calibration_due": "2099-12-31"}
"""The calibration of an emulator."""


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
    position: Position | None = None
    """On a bench with positions, the one of which `bench` and `path` are the view."""
    path_to_switch: SignalPath | None = None
    """The position's own part of `path`."""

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

    def identities(self) -> dict[str, str]:
        """The beacon's declared identities, by the measurement that is compared with each."""
        beacon = self.beacon
        declared = {
            "406.hex_id": beacon.satellite and beacon.satellite.hex_id,
            "ais.mmsi": beacon.ais and beacon.ais.mmsi,
            "dsc.mmsi": beacon.dsc and beacon.dsc.mmsi,
        }
        return {measurement_id: identity for measurement_id, identity in declared.items() if identity}

    def level_at_switch_dbm(self) -> float:
        """The most power that this beacon may bring to its port of the RF switch."""
        own = self.path_to_switch
        return POWER_ALLOWANCE_DB + max(
            carrier.power_dbm - (own.loss_db(carrier.frequency_hz) if own else 0.0) for carrier in self.carriers()
        )

    def level_at_switch_in_words(self) -> str:
        """That level against the switch's rating, on a bench with positions."""
        switch = self.bench.instruments.switch
        assert switch is not None
        assert self.position is not None
        return (
            f"up to {self.level_at_switch_dbm():.1f} dBm reaches port {self.position.port} of the switch, which is "
            f"rated for {switch.rated_dbm:g} dBm"
        )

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
        switch = self.bench.instruments.switch
        if switch and self.position and self.level_at_switch_dbm() > switch.rated_dbm:
            found.append(f"{self.bench_source}: {self.level_at_switch_in_words()}; add attenuation before the switch")
        return found


def load_setup(
    bench: str | None = None,
    beacon: str | None = None,
    limits: Sequence[str] = (),
    answers: str | None = None,
    position: int = 1,
) -> Setup:
    """Read the files that the options name, or the defaults. A bench with positions is seen from one of them."""
    bench_source, whole_bench = load_bench(bench)
    folder = EXAMPLES if bench_source in SHIPPED_BENCHES else Path(bench_source).parent
    try:
        bench_file = whole_bench.at_position(position)
    except ValueError as error:
        raise InputError(f"{bench_source}: {error}") from error
    place, path_to_switch = _position(whole_bench, position, folder, bench_source)
    beacon_source, beacon_file = _load_beacon(beacon, simulated=bench_file.simulator is not None)
    extra = tuple(name if is_shipped(name) else str(Path(name).absolute()) for name in limits)
    listed = [name if is_shipped(name) else str(folder / name) for name in bench_file.limits]
    limit_set = load_limits(beacon_file.traits(), [*listed, *extra])
    answers = answers or (str(folder / bench_file.answers) if bench_file.answers else None)
    answers_path = Path(answers.replace("{serial}", beacon_file.serial)) if answers else None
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
        position=place,
        path_to_switch=path_to_switch,
    )
    _check_frequencies(setup)
    if bench_file.power == "supply" and beacon_file.supply is None:
        raise InputError(
            f"{beacon_source}: supply: is missing, and the bench powers the beacon from its supply; add it, or write "
            f"power: battery in {bench_source}"
        )
    return setup


def _position(bench: BenchFile, number: int, folder: Path, source: str) -> tuple[Position | None, SignalPath | None]:
    """A position and its path to the switch, on a bench that has positions."""
    if not bench.positions:
        if bench.instruments.switch:
            raise InputError(f"{source}: instruments.switch: no beacon is on its ports; add positions, or remove it")
        return None, None
    entry = bench.positions[number - 1]
    own_part = bench.paths.from_chamber.model_copy(update={"losses": entry.losses})
    position = Position(number, bench.ports()[number - 1], entry.supply, len(bench.positions))
    return position, SignalPath(own_part, folder, source, f"positions[{number}]")


def load_bench(source: str | None) -> tuple[str, BenchFile]:
    """The bench file and its full path, or the simulated bench. A faulty file never falls back to simulation."""
    if source == SIMULATED or (source is None and not Path("bench.yaml").exists()):
        return SIMULATED, validate(_simulated({"simulator": {}}, SIMULATED), BenchFile, SIMULATED)
    if source in (SEALED, BATCH):
        given = read_yaml(EXAMPLES / f"{source.removeprefix(f'{SIMULATED}:')}.yaml")
        return source, validate(_simulated(given, source), BenchFile, source)
    source = source or "bench.yaml"
    if source.startswith(f"{SIMULATED}:"):
        raise InputError(f"--bench {source}: the simulated benches are {SIMULATED}, {SEALED} and {BATCH}")
    data = read_yaml(source)
    if isinstance(data, dict) and "simulator" in data:
        return str(Path(source).absolute()), validate(_simulated(data, source), BenchFile, source)
    path, file = Path(source).absolute(), load_model(source, BenchFile)
    if any(":" in (entry.driver or "") for entry in file.instruments.by_key().values()):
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
    if given.get("positions"):
        _make_way_for_positions(base, given["positions"])
    data = _laid_over(base, given | {"simulator": given["simulator"] or {}})
    if not isinstance(data["simulator"], dict) or not isinstance(data["instruments"], dict):
        return data
    for role, model in data["simulator"].items():
        if role not in ROLES:
            raise InputError(f"{source}: simulator.{role}: unknown role; the roles are {', '.join(ROLES)}")
        if role == "thermometer" and model != "none":  # The shipped bench has none.
            probes = {"beacon": 101} | ({"air": 102} if data["simulator"].get("chamber") == BY_HAND else {})
            data["instruments"][role] = _NEVER_DUE | {"channels": probes} | (data["instruments"].get(role) or {})
        if model == "none":
            data["instruments"][role] = None
        elif model == BY_HAND:
            data["instruments"][role] = (data["instruments"].get(role) or {}) | {"driver": BY_HAND}
    if data["instruments"]["supply"] is None and not data["instruments"].get("supplies"):
        data["power"] = "battery"
    return data


def _make_way_for_positions(base: dict[str, Any], positions: object) -> None:
    """Give the shipped bench a switch and the supplies that are named, and take out what each position gives."""
    instruments = base["instruments"]
    entries = [each for each in positions if isinstance(each, dict)] if isinstance(positions, list) else []
    names = dict.fromkeys(str(entry.get("supply", MAIN_SUPPLY)) for entry in entries)
    instruments["switch"] = {}
    instruments["supply"] = _NEVER_DUE if MAIN_SUPPLY in names else None
    instruments["supplies"] = {name: _NEVER_DUE for name in names if name != MAIN_SUPPLY}
    if conducted := base["paths"].get("conducted"):
        _pad, *cables = conducted["losses"]
        conducted["losses"] = cables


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
        if setup.path_to_switch:
            setup.path_to_switch.check(carrier.frequency_hz)
        setup.path.check(carrier.frequency_hz)
        if setup.radiated and carrier.signal != "ais":
            setup.radiated.check(carrier.frequency_hz)
