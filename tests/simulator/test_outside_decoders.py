"""Decoders that others wrote read the virtual beacon."""

import re
import shutil
import subprocess

import numpy as np
import pyais
import pytest
import soundfile

from tests.simulator.world_support import DSC, active, edges_s, phase_rad

RATE_HZ = 48000


def heard_by(program, package, arguments, audio, tmp_path):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed (Debian package {package})")
    path = tmp_path / "audio.wav"
    soundfile.write(path, 0.5 * audio / np.abs(audio).max(), RATE_HZ, subtype="PCM_16")
    done = subprocess.run([program, *arguments, str(path)], capture_output=True, timeout=60, check=False)
    return done.stdout.decode("latin-1")


@pytest.mark.parametrize("bad_fcs", [False, True])
def test_direwolf_reads_the_ais_burst_unless_its_check_is_bad(tmp_path, bad_fcs):
    # Dire Wolf drops frames shorter than an AX.25 header, 15 bytes, and the bare text makes 14: pad it by one.
    world = active(settings={"ais.bad_fcs": bad_fcs, "ais.active_text": "EPIRB ACTIVE@"})
    world.operate("gnss", "on")
    records = [
        world.rf.iq((161.975e6, 162.025e6)[index % 2], RATE_HZ, time_s - 0.05, 6000)
        for index, time_s in enumerate(edges_s(world, 162e6, 80))
    ]
    samples = np.concatenate(records)
    discriminated = (samples[1:] * samples[:-1].conj()).imag
    heard = heard_by("atest", "direwolf", ["-B", "AIS", "-F", "0"], discriminated, tmp_path)
    assert re.search(rf"\b{0 if bad_fcs else 8} packets decoded", heard)
    if not bad_fcs:
        messages = [pyais.decode(sentence) for sentence in re.findall(r"!AIVDM,\S+\*[0-9A-F]{2}", heard)]
        assert [message.msg_type for message in messages] == [1, 1, 1, 1, 14, 14, 1, 1]
        assert {message.mmsi for message in messages} == {974001234}
        assert [message.text for message in messages[4:6]] == ["EPIRB ACTIVE", "1D1C2468ACFFBFF"]
        assert (messages[0].lat, messages[0].lon) == pytest.approx((50, -5), abs=1e-3)


def characters(symbols):
    return "".join(f"{symbol:07b}"[::-1] + f"{f'{symbol:07b}'.count('0'):03b}" for symbol in symbols)


@pytest.mark.parametrize(("fault", "place"), [(None, None), ("bad_phasing", 5), ("bad_copy", 23), ("bad_ecc", 46)])
def test_minimodem_reads_the_dsc_bits(tmp_path, fault, place):
    world = active(DSC, {f"dsc.{fault}": "yes"} if fault else {})
    phase = phase_rad(world.rf.iq(156.525e6, RATE_HZ, 5, int(2.25 * RATE_HZ)))
    audio = np.pad(phase - phase.mean(), (0, 4000))
    options = "--rx 1200 --mark 1300 --space 2100 --startbits 0 --stopbits 0 --binary-raw 10 --quiet --file"
    bits = re.sub(r"[^01]", "", heard_by("minimodem", "minimodem", options.split(), audio, tmp_path))
    call = [112, 112, 23, 51, 23, 45, 60, 112, 99, 99, 99, 99, 99, 88, 88, 126, 127, 64]
    streams = zip([125] * 6 + call + [127, 127], [*range(111, 103, -1), *call], strict=True)
    on_air = [symbol for pair in streams for symbol in pair]
    assert bits.count(characters(on_air[:place])) >= 4
    if fault:
        assert characters(on_air[: place + 1]) not in bits
