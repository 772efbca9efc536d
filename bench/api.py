"""All that a procedure imports, the shipped ones and a laboratory's own. docs/extending.md describes each name."""

from bench.clock import HOUR_S
from bench.control.bench import Bench
from bench.errors import BenchError, NotTestedError
from bench.measure.ais import capture_ais
from bench.measure.ais_bursts import measure_ais_schedule
from bench.measure.ais_eirp import measure_ais_eirp
from bench.measure.ais_spurious import measure_ais_spurious
from bench.measure.current import measure_current
from bench.measure.detectors import measure_timing
from bench.measure.homing import measure_carrier, measure_emissions, measure_keying, measure_modulation, measure_sweep
from bench.measure.homing import started as homing_carriers
from bench.measure.homing_iq import capture as capture_homing
from bench.measure.identity import check_coding, measure_operational_coding
from bench.measure.light import capture_light
from bench.measure.pattern import RADIATED_NEEDS
from bench.measure.self_test import measure_self_test, measure_self_test_order
from bench.profiles.battery_segments import FitFreshBattery, PreDischarge, RecordBatteryLife, WorkOutPreDischarge
from bench.profiles.beacon_segments import (
    AttendedCheck,
    Confirm,
    EmissionsCheck,
    FinalEmissionsCheck,
    FullCheck,
    Operate,
    PerformanceCheck,
    RequireBursts,
    SetVoltage,
    SwitchOff,
)
from bench.profiles.chamber_segments import (
    HoldOutside,
    IfTimeAllows,
    PutInChamber,
    Ramp,
    ReturnToAmbient,
    Soak,
    StartGradient,
)
from bench.profiles.durations import Durations
from bench.profiles.segment import Segment
from bench.pytest_run.marker import procedure, profile
from bench.results.needs import Needs
from bench.results.observation import Observation
from bench.signals.findings import Estimate
from bench.signals.table import RADIO
from bench.steps.ageing import AGEING_NEEDS, work_out_ageing
from bench.steps.battery import pre_discharge, record_battery_life
from bench.steps.burst_series import measure_burst_series, measure_dsc_intervals
from bench.steps.common import (
    capture_burst,
    hold_outside,
    operate,
    performance_check,
    put_in_chamber,
    require_bursts,
    return_to_ambient,
    set_voltage,
    settle,
    soak,
    start_gradient,
    step,
    switch_off,
    switch_on,
)
from bench.steps.eirp import EIRP_NEEDS, measure_eirp
from bench.steps.extremes import (
    attended_check,
    full_check,
    measure_load_mismatch,
    measure_self_tests,
)
from bench.steps.gnss import measure_positions
from bench.steps.inspection import inspect_clause
from bench.steps.pattern import measure_patterns
from bench.steps.positions import measure_gnss_self_test, measure_position_hold, measure_position_updates
from bench.steps.second_generation import measure_between_bursts, measure_cancellation, measure_rotating_fields

EVERY_POWER = {signal.trait: [signal.power_id] for signal in RADIO}
"""For `measures_if`: the power of each radio signal that a beacon has."""

__all__ = [
    "AGEING_NEEDS",
    "EIRP_NEEDS",
    "EVERY_POWER",
    "HOUR_S",
    "RADIATED_NEEDS",
    "AttendedCheck",
    "Bench",
    "BenchError",
    "Confirm",
    "Durations",
    "EmissionsCheck",
    "Estimate",
    "FinalEmissionsCheck",
    "FitFreshBattery",
    "FullCheck",
    "HoldOutside",
    "IfTimeAllows",
    "Needs",
    "NotTestedError",
    "Observation",
    "Operate",
    "PerformanceCheck",
    "PreDischarge",
    "PutInChamber",
    "Ramp",
    "RecordBatteryLife",
    "RequireBursts",
    "ReturnToAmbient",
    "Segment",
    "SetVoltage",
    "Soak",
    "StartGradient",
    "SwitchOff",
    "WorkOutPreDischarge",
    "attended_check",
    "capture_ais",
    "capture_burst",
    "capture_homing",
    "capture_light",
    "check_coding",
    "full_check",
    "hold_outside",
    "homing_carriers",
    "inspect_clause",
    "measure_ais_eirp",
    "measure_ais_schedule",
    "measure_ais_spurious",
    "measure_between_bursts",
    "measure_burst_series",
    "measure_cancellation",
    "measure_carrier",
    "measure_current",
    "measure_dsc_intervals",
    "measure_eirp",
    "measure_emissions",
    "measure_gnss_self_test",
    "measure_keying",
    "measure_load_mismatch",
    "measure_modulation",
    "measure_operational_coding",
    "measure_patterns",
    "measure_position_hold",
    "measure_position_updates",
    "measure_positions",
    "measure_rotating_fields",
    "measure_self_test",
    "measure_self_test_order",
    "measure_self_tests",
    "measure_sweep",
    "measure_timing",
    "operate",
    "performance_check",
    "pre_discharge",
    "procedure",
    "profile",
    "put_in_chamber",
    "record_battery_life",
    "require_bursts",
    "return_to_ambient",
    "set_voltage",
    "settle",
    "soak",
    "start_gradient",
    "step",
    "switch_off",
    "switch_on",
    "work_out_ageing",
]
