"""What a run will do, how long it will take on a real bench, and how much disk it may need."""

from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

from bench.procedure import HOUR_S, Plan, Procedure, duration_text
from bench.setup.bench_file import BY_HAND
from bench.setup.loading import Setup
from limits.loading import inspection_procedure

_BYTES_A_STEP = 15e6
_BYTES_AN_HOUR = 3e6
_BYTES_AN_HOUR_KEEPING_ALL = 30e6
_SECOND_GENERATION = 2.5
"""How much more room its bursts take."""


class Step(NamedTuple):
    name: str
    procedure: Procedure


def needed_bytes(setup: Setup, steps: Sequence[Step]) -> float:
    hours = sum(step.procedure.takes(Plan(setup)) for step in steps) / HOUR_S
    hourly = _BYTES_AN_HOUR_KEEPING_ALL if setup.bench.soak.keep == "all" else _BYTES_AN_HOUR
    size = _SECOND_GENERATION if "t018" in setup.beacon.traits() else 1
    return size * (_BYTES_A_STEP * sum(1 for step in steps if step.procedure.roles) + hours * hourly)


def plan_lines(setup: Setup, steps: Sequence[Step]) -> list[str]:
    plan, entries = Plan(setup), setup.bench.instruments.by_role()
    inspections = {inspection_procedure(each.id): each for each in setup.limits.clauses if each.inspection}
    measured = [step for step in steps if step.name not in inspections]
    width = max((len(step.name) for step in measured), default=0)
    lines, total_s = [f"{'Step':<{width}}  {'Starts after':>12}  {'Takes':>12}  Operator"] * bool(measured), 0.0
    for name, procedure in measured:
        if missing := [role for role in procedure.roles if role not in entries]:
            lines.append(f"{name:<{width}}  not tested: the bench has no {missing[0]}")
            continue
        tasks = [procedure.operator] if procedure.operator else []
        tasks += [f"works the {role}" for role in procedure.roles if entries[role].driver == BY_HAND]
        tasks += ["switches the beacon"] * (bool(procedure.roles) and _switched_by_hand(setup, procedure))
        takes_s = procedure.takes(plan)
        times = f"{duration_text(total_s):>12}  {duration_text(takes_s):>12}"
        lines.append(f"{name:<{width}}  {times}  {'; '.join(tasks)}".rstrip())
        total_s += takes_s
    if clauses := [inspections[step.name] for step in steps if step.name in inspections]:
        checks = sum(bool(each.inspection and each.inspection.check_after) for each in clauses)
        total_s += checks * plan.check
        asked = [each.id for each in clauses if each.id not in setup.answers]
        lines.append(f"Inspections: {len(clauses)}, of which {checks} end with the performance check.")
        lines += wrap(f"The operator is asked about: {', '.join(asked) or 'none; all answers are prepared'}.", 110)
    return [*lines, f"In all about {duration_text(total_s)} on a real bench, without the operator's own time."]


def _switched_by_hand(setup: Setup, procedure: Procedure) -> bool:
    supply = setup.bench.instruments.supply
    on_battery = setup.bench.power == "battery" or procedure.spends_battery
    return on_battery and (supply is None or supply.channels.relay is None)
