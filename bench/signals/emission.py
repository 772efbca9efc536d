"""What the envelope alone shows: a homer's one short emission, and the power between two 406 MHz bursts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.signals.common.constants import DB_PER_RATIO, TINY
from bench.signals.findings import Estimate, Findings, UnusableCaptureError
from bench.signals.timeline import TROUGH_SIGMA_S, on_spans

_BRIDGE_S = 0.01
"""Longer than the troughs of the modulation."""
_CREST_QUANTILE = 0.85
"""A homer's crests fill a third of the time or more, so this share of the samples lies below their middle."""
_BLOCK_S, _GUARD_S = 0.005, 0.025
_LEAST_BURST_S = 0.5
"""Anything shorter is no burst, however strong."""


def homer_emission(iq: NDArray[Any], rate_hz: float) -> Findings:
    """From the first time on to the last, modulated or not, or to the end of the capture."""
    amplitudes = np.abs(iq)
    spans = on_spans(amplitudes, rate_hz, zero_v=0.0, noise_v=0.0, bridge_s=_BRIDGE_S)
    if not spans:
        raise UnusableCaptureError("no-signal", "the capture holds no emission")
    on = np.concatenate([amplitudes[round(from_s * rate_hz) : round(to_s * rate_hz)] for from_s, to_s in spans])
    crests = on[on >= np.quantile(on, _CREST_QUANTILE) / np.sqrt(2)]
    crests_dbm = 20 * np.log10(np.maximum(crests, TINY))
    (start_s, _), (_, end_s) = min(spans), max(spans)
    return Findings(
        {
            # Each of the two edges may hide in a trough.
            "self_test.homer_s": Estimate(end_s - start_s, float(np.sqrt(2)) * TROUGH_SIGMA_S),
            "self_test.homer_dbm": Estimate(
                float(np.median(crests_dbm)), float(crests_dbm.std() / np.sqrt(len(crests)))
            ),
        }
    )


def between_bursts(iq: NDArray[Any], rate_hz: float) -> Findings:
    """The strongest block between the first two bursts, less a guard at each end."""
    spans = on_spans(np.abs(iq), rate_hz, zero_v=0.0, noise_v=0.0, bridge_s=_BLOCK_S)
    bursts = [(from_s, to_s) for from_s, to_s in spans if to_s - from_s > _LEAST_BURST_S]
    if len(bursts) < 2:
        return Findings(unmeasured={"406.power_between_dbm": "the capture does not hold two bursts"})
    (_, ended_s), (resumed_s, _), *_ = bursts
    quiet, width = (
        iq[round((ended_s + _GUARD_S) * rate_hz) : round((resumed_s - _GUARD_S) * rate_hz)],
        round(_BLOCK_S * rate_hz),
    )
    if len(quiet) < width:
        return Findings(unmeasured={"406.power_between_dbm": "the bursts follow each other without a pause"})
    blocks_mw = (np.abs(quiet[: len(quiet) // width * width]) ** 2).reshape(-1, width)
    at = int(blocks_mw.mean(axis=1).argmax())
    power_mw = max(float(blocks_mw[at].mean()), TINY)
    sigma_db = DB_PER_RATIO * float(blocks_mw[at].std()) / power_mw / float(np.sqrt(width))
    note = f"Highest {_GUARD_S + at * _BLOCK_S:.2f} s after the burst."
    level = Estimate(10 * float(np.log10(power_mw)), sigma_db)
    return Findings({"406.power_between_dbm": level}, notes={"406.power_between_dbm": note})
