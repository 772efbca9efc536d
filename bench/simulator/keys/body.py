"""The settings of the beacon as a whole, and of its antenna, battery and light."""

from bench.simulator.keys.forms import CELSIUS, ELEVATION, FLAG, GAIN, OFFSET, Key, number

# fmt: off
TABLE = (
    Key("antenna.tilt_deg", number(0, 90), "5", "Polarization, from vertical"),
    Key("antenna.ripple_db", number(0, 60), "1.5", "Gain at azimuth 0° and 180° over that at 90° and 270°"),
    Key("antenna.null_db", number(0, 60), "0", "Depth of a Gaussian null in azimuth, on every carrier"),
    Key("antenna.null_deg", number(0, 360), "45", "Azimuth of that null"),
    Key("antenna.null_width_deg", number(0.1, 90), "5", "Its width, as a standard deviation"),
    Key("antenna.gain_dbi", GAIN, "1", "Mean gain at 406 MHz, at every elevation out of shadow"),
    Key("antenna.shadow_below_deg", ELEVATION, "-90", "406 MHz is 20 dB down below this elevation − azimuth/90"),
    Key("antenna.shadow_above_deg", ELEVATION, "90", "406 MHz is 20 dB down above this elevation + azimuth/90"),
    Key("antenna.homing_gain_dbi", GAIN, "2.15", "Mean gain for homer, AIS and DSC, at its best elevation of 10°"),
    Key("battery.life_h", number(0.001, 1e4), "55", "Life at −20 °C after the declared pre-discharge at 23 °C"),
    Key("beacon.fails_below_c", CELSIUS, None, "Silent while colder than this (default: never)"),
    Key("beacon.fails_above_c", CELSIUS, None, "Silent while hotter than this (default: never)"),
    Key("beacon.damaged_below_c", CELSIUS, None, "Dead for good once colder than this (default: never)"),
    Key("beacon.damaged_above_c", CELSIUS, None, "Dead for good once hotter than this (default: never)"),
    Key("beacon.dropout_v", number(0, 100), None, "Supply voltage that it needs (default 0.7 × nominal)"),
    Key("beacon.phase_noise_db", number(-300, -20), "-90", "In dBc/Hz at 100 Hz from 406 MHz; less on lower carriers"),
    Key("beacon.volatile", FLAG, "no", "The Hex ID's country code changes whenever power is removed"),
    Key("beacon.load_damage", FLAG, "no", "Dead for good once active into an open or short circuit"),
    Key("beacon.load_pull_hz", OFFSET, "0", "Shift of the 406 MHz carrier into a 3:1 load"),
    Key("light.effective_cd", number(0, 1000), "1.2", "Effective intensity (Blondel-Rey)"),
    Key("light.rate_per_min", number(1, 300), "24", "Flashes a minute"),
    Key("light.flash_s", number(1e-7, 5), "0.03", "Length of a flash at half intensity"),
)
# fmt: on
