import math

import pytest

from bench.files.corrections import read_correction
from bench.setup.loading import load_setup
from limits.errors import InputError
from tests.files.test_tracks import NMEA

OPTIONS = "# MHz S DB R 50\n"
ROWS = "100 -30 0 -1.0 0 -9 0 -30 0\n500 -30 0 -3.0 0 -9 0 -30 0\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "Frequency (MHz),Loss (dB)\n100,1\n500,3\n"),
        ("a.csv", "Cable W3\nfreq/GHz;attenuation\n0,5;3\n0,1;1\n"),
        ("a.csv", "Frequency (MHz),Gain (dB)\n100,-1\n100,-1\n500,-3\n"),
        ("a.csv", "f (MHz),Return loss (dB),Insertion loss (dB),Loss uncertainty (dB)\n100,20,1,0.1\n500,18,3,0.1\n"),
        ("a.csv", "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)\n1e8,-1,20\n5e8,-3,-70\nEND\n"),
        ("a.csv", "Marker,Frequency (MHz),Loss (dB)\n1,100,1\n2,500,3\n"),
        ("a.txt", "100 MHz  1 dB\n0.5 GHz  3 dB\n"),
        ("a.s2p", "! 20 °C\n" + OPTIONS + ROWS),
        ("a.S2P", (OPTIONS + ROWS).replace(".", ",").lower()),
        ("a.s2p", OPTIONS + ROWS + "100 2 0.5 10 0.3\n"),
        ("a.s2p", f"# GHz RI\n0.1 0 0 0 {10**-0.05} 0 0 0 0\n0.5 0 0 {-(10**-0.15)} 0 0 0 0 0\n"),
        (
            "a.ts",
            f"[Version] 2.0\n{OPTIONS}[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
            f"[Number of Frequencies] 2\n[Network Data]\n{ROWS}[End]\n",
        ),
    ],
)
def test_a_loss_is_positive_and_linear_in_decibels(saved, name, text):
    loss = read_correction(saved(text, name), "loss")
    assert [loss.at_db(mhz * 1e6) for mhz in (100, 200, 500)] == pytest.approx([1, 1.5, 3])


@pytest.mark.parametrize("heading", ["Antenna Factor (dB/m)", "AF [dB(1/m)]", "AF (dB)", "antenna factor"])
def test_an_antenna_factor_may_be_negative(saved, heading):
    factor = read_correction(saved(f"MHz,Gain (dBi),{heading}\n30,2,-2\n130,3,10\n"), "antenna-factor")
    assert factor.at_db(80e6) == pytest.approx(4)


@pytest.mark.parametrize("frequency_hz", [99.999e6, 500.001e6, math.nan])
def test_nothing_is_extrapolated(saved, frequency_hz):
    loss = read_correction(saved(OPTIONS + ROWS, "cable.s2p"), "loss")
    with pytest.raises(InputError, match=rf"cable.s2p: covers 100 to 500 MHz, not {frequency_hz / 1e6:g} MHz"):
        loss.at_db(frequency_hz)


@pytest.mark.parametrize(
    ("name", "text", "kind", "message"),
    [
        ("a.csv", "Frequency,Loss (dB)\n100,1\n500,3\n", "loss", "frequencies have no unit"),
        ("a.csv", "MHz,Loss (dB)\n100,-1\n500,-3\n", "loss", "sign of 'Loss' is unclear"),
        ("a.csv", "MHz,S21 (dB)\n100,1\n500,3\n", "loss", "sign of 'S21' is unclear"),
        ("a.csv", "MHz,Correction (dB)\n100,1\n500,-3\n", "loss", "sign .* is unclear"),
        ("a.csv", "MHz,S21 (dB)\n1,2\n100,-2\n200,-2\n300,-2\n400,-2\n", "loss", "sign .* is unclear"),
        ("a.csv", "MHz,S21 (dB)\n1,0.2\n100,0.2\n200,-2\n300,-2\n", "loss", "sign .* is unclear"),
        ("a.csv", "MHz,Loss (dB)\n100,1\n100,2\n", "loss", "two values at 100 MHz"),
        ("a.csv", "MHz,Loss (dB)\n100,1\n500,2\n1,3\n2000,4\n", "loss", "line 4: 1 is out of order"),
        ("a.csv", "MHz,Loss (dB/100m)\n100,1\n500,3\n", "loss", "no column holds"),
        ("a.csv", "MHz,Loss (linear)\n100,1\n500,3\n", "loss", "no column holds"),
        ("a.csv", "MHz,Loss A (dB),Loss B (dB)\n100,1,1\n500,3,2\n", "loss", "several columns"),
        ("a.csv", "MHz,Antenna factor (dB)\n100,1\n500,3\n", "loss", "is an antenna factor"),
        ("a.csv", "MHz,Gain (dB)\n100,1\n500,3\n", "antenna-factor", "may be a loss or a gain"),
        ("a.s2p", OPTIONS + ROWS, "antenna-factor", "no antenna factor"),
        ("a.s1p", OPTIONS + "100 -20 0\n500 -20 0\n", "loss", "one port"),
        ("a.s2p", ROWS, "loss", "line 1: no line above gives the units"),
        ("a.s2p", OPTIONS + ROWS[:-9], "loss", "line 3: .*cut short"),
        ("a.s2p", OPTIONS + ROWS + ROWS, "loss", "line 4: the frequency is out of order"),
        ("a.s2p", OPTIONS.replace("50", "75") + ROWS, "loss", "75 Ω"),
        ("a.s2p", OPTIONS, "loss", "cut short"),
        ("a.s9999p", OPTIONS + ROWS, "loss", "1 to 4 ports"),
    ],
)
def test_refusals(saved, name, text, kind, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_correction(saved(text, name), kind)


def test_the_set_up_tells_of_a_noisy_point_and_a_broken_sentence(saved):
    saved("MHz,S21 (dB)\n0.03,0.12\n100,-0.2\n200,-0.3\n500,-0.5\n", "cable.csv")
    saved(NMEA[:-12], "drift.nmea")
    bench = "simulator: {}\npaths: {conducted: {losses: [30 dB, cable.csv]}}\ngnss: {track: drift.nmea}\n"
    setup = load_setup(str(saved(bench, "bench.yaml")))
    assert setup.path.correction_db(150e6) == pytest.approx(30.25)
    assert setup.notes[0].startswith("cable.csv: 1 of its 4 points show a gain, of up to 0.12 dB at 0.03 MHz")
    assert setup.notes[1].startswith("drift.nmea: Skipped broken GGA or RMC sentences (1).")
    assert load_setup("simulated").notes == ()
