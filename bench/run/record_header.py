"""The header of a run's record: everything about it that is fixed at its start."""

from datetime import datetime

from bench import SOFTWARE
from bench.results.naming import item_of, new_run_id
from bench.run.commissioning_record import cite
from bench.run.options import RunRequest
from bench.setup.loading import Setup
from reports.model import Header, InstrumentUsed, Party

SIMULATION = "Simulation"
"""The setting that names a simulated run's seed and keys."""
COMMISSIONING = "Commissioning"


def make_header(
    request: RunRequest, instruments: tuple[InstrumentUsed, ...], started: datetime, *, simulated: bool
) -> Header:
    setup = request.setup
    beacon, bench = setup.beacon, setup.bench
    cited = cite(setup, instruments).text
    return Header(
        run_id=new_run_id(started),
        simulated=simulated,
        software=SOFTWARE,
        started=started,
        item=item_of(beacon, beacon.traits(), _declared(setup)),
        laboratory=Party(**bench.laboratory.model_dump()),
        customer=Party(**beacon.customer.model_dump()),
        place=bench.place,
        report_number=beacon.report_number,
        authorized_by=bench.authorized_by,
        deviations=beacon.deviations,
        instruments=instruments,
        settings=_settings(request) | ({COMMISSIONING: cited} if cited else {}),
        limits=setup.limits,
        rule=setup.rule,
        setup=request.stored(),
    )


def _declared(setup: Setup) -> dict[str, str]:
    beacon, declared = setup.beacon, {}
    if beacon.satellite:
        standard = (
            "C/S T.001, " + beacon.satellite.message + " message" if beacon.satellite.generation == "1" else "C/S T.018"
        )
        declared["406 MHz"] = f"{beacon.satellite.frequency_hz / 1e6:.3f} MHz, {standard}"
        declared["Hex ID"] = beacon.satellite.hex_id
    if beacon.homing:
        declared["Homing"] = " and ".join(f"{carrier_hz / 1e6:g} MHz" for carrier_hz in beacon.homing.carriers_hz)
    if beacon.ais:
        declared["AIS identity"] = beacon.ais.mmsi
    if beacon.dsc:
        declared["DSC identity"] = beacon.dsc.mmsi
    declared["Temperature class"] = beacon.temperature_class
    if supply := beacon.supply:
        declared["Supply"] = f"{supply.nominal_v:g} V ({supply.low_v:g} to {supply.high_v:g} V)"
    if battery := beacon.battery:
        declared["Battery"] = f"{battery.capacity_mah:g} mAh, {1000 * battery.operating_a:g} mA when active"
    return declared


def _settings(request: RunRequest) -> dict[str, str]:
    setup, bench = request.setup, request.setup.bench
    settings = {"Shielding": str(bench.shielding).replace("-", " ")}
    carriers_hz = sorted({carrier.frequency_hz for carrier in setup.carriers()})
    settings["The conducted path's correction"] = (
        "None: the beacon is sealed, and is measured through a fixture"
        if setup.sealed
        else ", ".join(f"{setup.path.correction_db(each):.2f} dB at {each / 1e6:g} MHz" for each in carriers_hz)
    )
    if setup.radiated:
        radiated_hz = sorted({carrier.frequency_hz for carrier in setup.carriers() if carrier.signal != "ais"})
        settings["The radiated path's correction"] = f"To EIRP at {setup.radiated.entry.range_m:g} m: " + ", ".join(
            f"{setup.radiated.correction_db(each):.2f} dB at {each / 1e6:g} MHz" for each in radiated_hz
        )
    soak = bench.soak
    if setup.beacon.satellite or setup.beacon.dsc:
        every = soak.bursts_per_hour == "all"
        settings["Bursts analysed in long tests"] = "all" if every else f"the first {soak.bursts_per_hour} of each hour"
    settings["Captures kept in long tests"] = (
        "all"
        if soak.keep == "all"
        else f"each performance check, the worst of each quantity, and up to {soak.failing_captures} failing ones"
    )
    if setup.self_simulated:
        settings[SIMULATION] = ", ".join(
            [f"seed {request.seed}", *(f"{key}={value}" for key, value in request.settings.items())]
        )
    return settings
