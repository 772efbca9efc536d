"""Whatever the samples, the DSC and AIS analyses give finite findings or name the capture's defect."""

import json

import numpy as np
import pytest

from bench.signals import ais, dsc
from bench.signals.findings import UnusableCaptureError
from tests.signals import ais_formulas, dsc_formulas

CALL = dsc_formulas.call_bits(dsc_formulas.alert())
PACKET = ais_formulas.packet_bits(ais_formulas.position_report())
FORMS = {
    "dsc-iq": (lambda: dsc_formulas.burst(CALL, rate_hz=25_000), lambda x: dsc.analyze_iq(x, 25_000, 0)),
    "dsc-audio": (lambda: dsc_formulas.audio(CALL, 8000), lambda x: dsc.analyze_audio(x, 8000)),
    "ais-iq": (ais_formulas.packet, lambda x: ais.analyze_iq(x, 250_000, 162e6, mask=ais_formulas.MASK)),
    "ais-audio": (lambda: ais_formulas.audio([PACKET]), lambda x: ais.analyze_audio(x, 48_000)),
}


def damaged(samples, rng):
    samples = samples.astype(np.result_type(samples, np.float64))
    start, stop = np.sort(rng.integers(len(samples), size=2))
    match rng.integers(7):
        case 0:
            return samples[start:] if rng.random() < 0.5 else samples[:stop]
        case 1:
            return samples * 10.0 ** rng.choice([-300, -30, -20, -14, -9, 6, 11, 20, 300])
        case 2:
            samples[start : start + rng.integers(1, 300)] = rng.choice([0, 1, 1e9, np.nan, -np.inf])
        case 3:
            samples[start:stop] *= rng.choice([0, 1e-6, -1, 1e6])
        case 4:
            samples += rng.standard_normal(len(samples)) * rng.uniform(0, 3)
        case 5:
            return np.delete(samples, slice(start, start + rng.integers(1, 200)))
        case 6:
            samples[:] = rng.choice([0, 1]) * (-1.0) ** (np.arange(len(samples)) // rng.integers(1, 99_999))
    return samples


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_damaged_captures(form):
    make, analyze = FORMS[form]
    samples, outcomes = make(), set()
    for seed in range(60):
        try:
            results = analyze(damaged(samples, np.random.default_rng(seed)))
        except UnusableCaptureError:
            outcomes.add("refused")
            continue
        outcomes.add("analysed")
        for found in results:
            json.dumps([found.values, [each.fields for each in found.messages]], allow_nan=False)
            assert all(np.isfinite(curve).all() for curve in found.curves.values())
            assert not found.values.keys() & found.unmeasured.keys()
    assert outcomes == {"refused", "analysed"}
