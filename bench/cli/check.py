"""`epirb-bench check`: what is wrong with a bench and how to correct it.

It switches nothing on and moves nothing, but it programs the same protections as a run does at its start.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from datetime import date, timedelta
from itertools import chain
from pathlib import Path
from typing import Literal, NamedTuple

from bench.clock import Clock, RealClock, VirtualClock
from bench.control.beacon import protect_supply
from bench.control.chamber import extremes_c, out_of_reach, protect_chamber
from bench.control.connections import Connections
from bench.control.instrument_log import InstrumentLog
from bench.control.operator import AbsentOperator
from bench.control.oscilloscope import OscilloscopeControl
from bench.errors import BenchError, NotTestedError
from bench.measure import detectors
from bench.results.uncertainty import COVERAGE_FACTOR
from bench.run import locks, readiness
from bench.run.simulated_batch import BatchSimulation
from bench.run.simulated_bench import Simulation
from bench.setup.bench_file import BY_HAND, ROLES, AnalyzerEntry, InstrumentEntry, ScopeEntry, SupplyEntry, SwitchEntry
from bench.setup.loading import Setup, load_setup
from bench.setup.understood import understood_lines
from instruments.errors import InstrumentError
from instruments.roles import RfSwitch
from instruments.switches.base import port_in_words
from limits.errors import InputError

CAMPAIGN = timedelta(days=14)
"""A calibration that ends sooner may lapse in the middle of a campaign."""


class Finding(NamedTuple):
    level: Literal["ok", "note", "PROBLEM"]
    text: str


def check_bench(bench: str | None, beacon: str | None, transcript_path: Path | None) -> bool:
    """Print the findings, and say whether the bench is fit for a run."""
    setup = load_setup(bench, beacon)
    count = setup.position.count if setup.position else 1
    setups = [setup, *(load_setup(bench, beacon, position=number) for number in range(2, count + 1))]
    clock: Clock = VirtualClock(RealClock().utc()) if setup.self_simulated else RealClock()
    transcript, problems = InstrumentLog(clock), 0
    entries = [each.bench.instruments.by_role() for each in setups]
    with ExitStack() as stack:
        stack.enter_context(locks.locked(name for each in setups for name in locks.bench_names(each.bench)))
        if transcript_path:
            try:
                transcript.open(transcript_path)
            except OSError as error:
                raise InputError(f"--transcript {transcript_path}: cannot be written ({error.strerror})") from error
        stack.callback(transcript.close)
        if setup.self_simulated:
            print("Checking the simulated bench.")
            entries = _simulated_entries(setups, clock, stack)
        connections = Connections(setup.bench, clock, transcript)
        stack.callback(connections.close)
        findings = [_findings(setup, connections, entries[0], clock)]
        findings += [_position(each, connections, own, clock) for each, own in zip(setups, entries, strict=True)]
        for level, text in chain(*findings):
            problems += level == "PROBLEM"
            print(f"{level:<8} {text}", flush=True)
    print(f"{problems} to correct before a run." if problems else "The bench is ready.")
    return not problems


def _simulated_entries(setups: Sequence[Setup], clock: Clock, stack: ExitStack) -> list[dict[str, InstrumentEntry]]:
    """Start the emulators, and give their addresses for each position."""
    if setups[0].position is None:
        return [stack.enter_context(closing(Simulation(setups[0], clock, 0, {}))).entries]
    return [unit.entries for unit in stack.enter_context(closing(BatchSimulation(setups, clock, 0, {}))).units]


def _findings(
    setup: Setup, connections: Connections, entries: dict[str, InstrumentEntry], clock: Clock
) -> Iterator[Finding]:
    yield from (Finding("PROBLEM", reason) for reason in readiness.file_refusals(setup))
    if not setup.hazards():
        yield Finding("ok", f"shielding is declared ({setup.bench.shielding}), and no signal can damage the analyzer")
    yield from (Finding("note", note) for note in (*understood_lines(setup), *setup.notes))
    for role in ROLES:
        if role == "switch" and role not in entries:
            continue
        if role == "thermometer" and role not in entries:
            yield Finding("note", "thermometer: none is configured, so soaks are timed from the chamber's air")
            continue
        if role not in entries:
            yield Finding("note", f"{role}: none is configured, so what needs one will not be tested")
            continue
        yield from _role(setup, connections, role, entries[role], clock)
    if connections.links.keys() >= {role for role, entry in entries.items() if entry.driver != BY_HAND}:
        yield from (Finding("PROBLEM", reason) for reason in readiness.beacon_refusals(setup, connections))
    if setup.radiated is None:
        yield Finding("note", "paths: there is no radiated path, so the patterns will not be tested")
    if setup.beacon.gnss and setup.true_position is None:
        yield Finding("note", "gnss: there is no surveyed point or track, so the positions will not be tested")


def _position(
    setup: Setup, connections: Connections, entries: dict[str, InstrumentEntry], clock: Clock
) -> Iterator[Finding]:
    """The findings at a position, if the bench has any. The first one's path and supply come with the bench's."""
    position, switch = setup.position, setup.bench.instruments.switch
    if position is None or switch is None:
        return
    findings = list(_switch_port(setup, connections, switch))
    if position.number > 1:
        findings += [Finding("PROBLEM", hazard) for hazard in setup.hazards()]
        findings += [Finding("note", note) for note in (understood_lines(setup)[0], *setup.notes)]
        if "supply" in connections.links:  # Positions may share a supply that takes one client at a time.
            connections.links.pop("supply").driver.close()
        if "supply" in entries:
            findings += _role(setup, connections, "supply", entries["supply"], clock)
    yield from (Finding(level, f"position {position.number}: {text}") for level, text in findings)


def _switch_port(setup: Setup, connections: Connections, entry: SwitchEntry) -> Iterator[Finding]:
    yield from (Finding("PROBLEM", reason) for reason in readiness.port_refusals(setup, connections))
    if setup.level_at_switch_dbm() <= entry.rated_dbm:  # More than that is one of the hazards.
        yield Finding("ok", setup.level_at_switch_in_words())


def _role(setup: Setup, connections: Connections, role: str, entry: InstrumentEntry, clock: Clock) -> Iterator[Finding]:
    yield from _calibration(role, entry, clock.utc().date())
    try:
        yield from _instrument(setup, connections, role, entry, clock)
    except (InstrumentError, BenchError) as error:
        yield Finding("PROBLEM", str(error))


def _calibration(role: str, entry: InstrumentEntry, today: date) -> Iterator[Finding]:
    due = entry.calibration_due
    if due and due < today:
        yield Finding(
            "PROBLEM", f"{role}: its calibration was due on {due}; recalibrate it and correct calibration_due"
        )
    elif due and due < today + CAMPAIGN:
        yield Finding("note", f"{role}: its calibration is due on {due}; a run that goes past that day cannot conform")


def _instrument(
    setup: Setup, connections: Connections, role: str, entry: InstrumentEntry, clock: Clock
) -> Iterator[Finding]:
    if entry.driver == BY_HAND:
        yield Finding("ok", f"{role}: operated by hand")
        return
    connections.open(role, entry, AbsentOperator(), setup.limits.number("chamber.ramp_c_per_min"))
    driver = connections.links[role].driver
    serial = driver.identity.serial or entry.serial
    name = " ".join(filter(None, (driver.identity.maker, driver.identity.model, serial)))
    yield Finding("ok", f"{role}: {name} at {entry.address}, driver {driver.driver_name}")
    if not serial and entry.calibration_due:
        yield Finding("note", f"{role}: it does not report its serial number; give it as serial, for the report")
    if reasons := list(readiness.instrument_refusals(setup, connections, role)):
        yield from (Finding("PROBLEM", reason) for reason in reasons)
    elif isinstance(entry, AnalyzerEntry):
        yield from _analyzer(setup, connections, entry)
    elif isinstance(entry, ScopeEntry):
        yield from _oscilloscope(setup, OscilloscopeControl(connections, entry, clock, clock.sleep))
    elif isinstance(entry, SupplyEntry):
        yield from _supply(setup, connections, entry)
    elif role == "chamber":
        yield from _chamber(setup, connections)
    elif role == "thermometer":
        for place, channel in connections.probes:
            if channel is not None:
                yield Finding("ok", f"thermometer: the {place} probe reads {connections.probe_c(channel):.1f} °C")
    elif role == "switch":
        switch: RfSwitch = driver
        yield Finding("ok", f"switch: it has {switch.ports} ports, and is on {port_in_words(switch.selected())}")
    elif role == "positioner":
        connections.positioner.driver.make_safe()
        if not connections.positioner.driver.has_mast:
            yield Finding("note", "positioner: it has no mast, so the operator will place and turn the receive antenna")


def _oscilloscope(setup: Setup, oscilloscope: OscilloscopeControl) -> Iterator[Finding]:
    if setup.beacon.satellite and all(map(oscilloscope.has, detectors.TIMING_INPUTS)):
        try:
            oscilloscope.require_depth(detectors.TIMING_INPUTS, detectors.POINTS)
            yield Finding("ok", "oscilloscope: its memory is deep enough for the timing records")
        except NotTestedError as error:
            yield Finding("PROBLEM", f"oscilloscope: the timing cannot be tested, since {str(error).rstrip('.')}")


def _chamber(setup: Setup, connections: Connections) -> Iterator[Finding]:
    chamber = connections.chamber.driver
    state, (coldest_c, hottest_c) = chamber.read(), extremes_c(setup.limits)
    if state.alarms:
        yield Finding("PROBLEM", f"chamber: it shows an alarm ({', '.join(state.alarms)}); clear it on the panel")
    yield Finding("ok", f"chamber: it reads {state.measured_c:g} °C")
    if not all(coldest_c <= temperature_c <= hottest_c for temperature_c in (state.measured_c, state.setpoint_c)):
        # New limits would raise its alarm.
        yield Finding("PROBLEM", "chamber: it is outside the campaign's temperatures; run epirb-bench safe")
        return
    yield from (Finding("note", f"chamber: {caveat}") for caveat in protect_chamber(chamber, setup.limits))
    for temperature_c in (coldest_c, hottest_c):
        if why := out_of_reach(chamber, temperature_c):
            yield Finding("PROBLEM", f"chamber: {why}; widen the limits on its panel, or use another chamber")


def _analyzer(setup: Setup, connections: Connections, entry: AnalyzerEntry) -> Iterator[Finding]:
    analyzer = connections.analyzer.driver
    if options := analyzer.options():
        yield Finding("ok", f"analyzer: options {', '.join(options)}")
    if not analyzer.max_iq_samples:
        yield Finding("note", "analyzer: it is swept-only, so 406 MHz, AIS, DSC and incidental FM will not be tested")
    analyzer.use_reference(entry.external_reference)
    analyzer.health()  # The first answer holds whatever was latched before.
    locked, reference = analyzer.health().locked, "external" if entry.external_reference else "internal"
    if locked is None:
        yield Finding("note", "analyzer: it cannot report lock or overload; look at its screen")
    elif locked:
        yield Finding("ok", f"analyzer: locked to its {reference} reference")
    else:
        yield Finding(
            "PROBLEM",
            f"analyzer: not locked to its {reference} reference; check the 10 MHz cable and external_reference",
        )
    for limit in setup.limits.limits:
        if setup.limits.quantity(limit.measurement).budget == "stability" and COVERAGE_FACTOR * entry.stability > (
            limit.max_uncertainty or math.inf
        ):
            yield Finding(
                "note",
                f"analyzer: with a reference stability of {entry.stability:g}, {limit.measurement} will be "
                "inconclusive; use a rubidium or GNSS-disciplined reference, and give its reference_stability",
            )


def _supply(setup: Setup, connections: Connections, entry: SupplyEntry) -> Iterator[Finding]:
    supply = connections.supply.driver
    live = [channel for channel in entry.channels.in_use() if supply.read(channel).on]
    for channel in live:
        yield Finding("PROBLEM", f"supply: output {channel} is on, so the beacon may be active; run epirb-bench safe")
    if not live:
        supply.make_safe(entry.channels.in_use())
        for voltage_v in (setup.beacon.high_v, setup.beacon.nominal_v):
            protect_supply(supply, setup, voltage_v)
        yield Finding("ok", "supply: its outputs are off, and take their voltages and trips")
    if entry.channels.relay is None:
        yield Finding(
            "note", "supply: there is no relay channel, so on its own battery the operator switches the beacon"
        )
