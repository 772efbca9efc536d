"""What a bench will not be able to test, as far as its file shows. A plan leaves that out; a run finds it by trying."""

from bench.control.analyzer import NO_IQ
from bench.measure.detectors import TIMING_INPUTS
from bench.profiles.beacon_segments import RequireBursts
from bench.profiles.durations import Durations
from bench.run.plan import Equipment, Procedure
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup
from bench.signals.table import HOMING


def why_skipped(setup: Setup, procedure: Procedure) -> str:
    """Why a procedure will end as not tested at once. Empty if nothing shows that it will."""
    entries, plan = setup.bench.instruments.by_role(), Durations(setup)
    if missing := [role for role in procedure.roles if role not in entries]:
        return f"the bench has no {missing[0]}"
    if "positioner" in procedure.roles and setup.radiated is None:
        return "the bench has no radiated path"
    if "positioner" in procedure.roles and setup.bench.shielding != "shielded-room":
        return "a radiated test needs a shielded room"
    measures_bursts = bool(procedure.applies) and HOMING.trait not in procedure.applies
    if "analyzer" in procedure.roles and measures_bursts and not plan.has_bursts:
        return NO_IQ.rstrip(".")
    segments = procedure.profile(plan).segments if procedure.profile else ()
    if RequireBursts(remote_chamber=True) in segments and entries["chamber"].driver == BY_HAND:
        return "a controlled gradient needs a chamber with remote control"
    return next(filter(None, (_lack(setup, equipment) for equipment in procedure.equipment)), "")


def _lack(setup: Setup, equipment: Equipment) -> str:
    """How a bench lacks a piece of equipment, if it does."""
    scope = setup.bench.instruments.oscilloscope
    match equipment:
        case "antenna-port" if setup.sealed:
            return "a sealed beacon has no antenna port to load"
        case "supply-power" if setup.bench.power != "supply":
            return "the beacon is not on the supply"
        case "gnss-signal" if setup.true_position is None:
            return "the bench file gives no surveyed point or track under gnss"
        case "band-detectors" if not (scope and all(getattr(scope.channels, name) for name in TIMING_INPUTS)):
            return "the oscilloscope lacks a band detector"
        case "photodiode" if not (scope and scope.channels.light and scope.candela_per_volt):
            return "the oscilloscope has no calibrated photodiode"
    return ""
