"""What procedures are written in: soaks, checks and series of bursts."""

from bench.steps.common import (
    burst_tracker,
    operate,
    performance_check,
    require_bursts,
    restore,
    return_to_ambient,
    set_voltage,
    settle,
    soak,
    start_gradient,
    step,
    switch_off,
    switch_on,
)

__all__ = [
    "burst_tracker",
    "operate",
    "performance_check",
    "require_bursts",
    "restore",
    "return_to_ambient",
    "set_voltage",
    "settle",
    "soak",
    "start_gradient",
    "step",
    "switch_off",
    "switch_on",
]
