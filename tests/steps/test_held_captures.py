"""Captures that a batch holds in half the room come back bit for bit."""

import numpy as np

from bench.results.methods import Analysis, EvidenceOnly
from bench.results.observation import Observation
from bench.signals.findings import Findings
from bench.steps.held_captures import HeldCaptures
from reports.captures import Capture, in_16_bits


def test_a_packed_capture_that_two_values_share_comes_back_as_it_was():
    samples = np.random.default_rng(1).normal(0, 0.003, 2000).astype(np.float32).view(np.complex64)
    capture = in_16_bits(Capture(samples, 1e3, "sqrt-mW"))
    observation, held = Observation(capture, Analysis(EvidenceOnly(), 0.0), Findings(), {}), HeldCaptures()
    held.put("lowest", observation)
    held.put("highest", observation)
    held.pack()
    held.pack()
    assert observation.capture.samples.nbytes == 0
    for place in ("lowest", "highest"):
        assert held.get(place).capture.samples.tobytes() == capture.samples.tobytes()
