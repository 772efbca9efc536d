import numpy as np

from bench.results.recompute import recompute
from reports.captures import Capture, in_16_bits, read_capture, write_capture
from tests.support import harness


def test_iq_is_analysed_bit_for_bit_as_it_is_stored(tmp_path):
    """Noise of about one step rounds to zero from both sides, and a zero's sign shows in its phase."""
    noise = np.random.default_rng(1).normal(0, 2**-15, 2000).astype(np.float32).view(np.complex64)
    analysed = in_16_bits(Capture(np.append(noise, np.complex64(0.9)), 50e3, "sqrt-mW"))
    assert np.count_nonzero(analysed.samples.real == 0) > 100

    stored, _ = read_capture(tmp_path / write_capture(tmp_path, 1, analysed, "Noise", {}, durable=False))
    assert stored.samples.tobytes() == analysed.samples.tobytes()


def test_an_untouched_dsc_run_gives_its_values_again(tmp_path):
    harness.run(tmp_path, "dsc_signal", "vhf-dsc", run_dir=str(tmp_path / "run"))
    found = recompute(tmp_path / "run")
    assert found.checked > 10
    assert found.differences == []
