"""Which measurements each kind of capture yields."""

MODULATION = ("homing.depth", "homing.duty", "homing.duty_max")
MODULATION_ALONG_SWEEP = (
    "homing.depth_start",
    "homing.depth_middle",
    "homing.depth_end",
    "homing.duty_start",
    "homing.duty_middle",
    "homing.duty_end",
)
SWEEP = (
    "homing.sweep_low_hz",
    "homing.sweep_high_hz",
    "homing.sweep_span_hz",
    "homing.sweep_rate_hz",
    "homing.direction",
)
CARRIER = ("homing.frequency_hz", "homing.power_dbm", "homing.carrier_share", "homing.incidental_fm_hz")
KEYING = ("homing.transmit_duty", "homing.on_time_s", "homing.off_time_s")
HOMING = MODULATION + SWEEP + CARRIER + KEYING

_EITHER_GENERATION = (
    "406.frequency_hz",
    "406.power_dbm",
    "406.power_rise_s",
    "406.power_before_dbm",
    "406.burst_s",
    "406.frame_sync",
    "406.bch_valid",
    "406.hex_id",
)
FIRST_GENERATION = (
    *_EITHER_GENERATION,
    "406.preamble_s",
    "406.message_s",
    "406.bit_rate_hz",
    "406.phase_positive_rad",
    "406.phase_negative_rad",
    "406.rise_s",
    "406.fall_s",
    "406.symmetry",
    "406.bit_sync",
    "406.polarity",
)
SECOND_GENERATION = (
    *_EITHER_GENERATION,
    "406.power_fall_s",
    "406.frequency_variation",
    "406.chip_rate_hz",
    "406.preamble_chip_rate_hz",
    "406.chip_rate_variation_hz_per_s",
    "406.preamble_chip_rate_variation_hz_per_s",
    "406.preamble_valid",
    "406.iq_offset_chips",
    "406.iq_imbalance",
    "406.evm",
    "406.chip_evm",
)
FIRST_GENERATION_SPECTRUM = ("406.mask_margin_db",)
SECOND_GENERATION_SPECTRUM = ("406.mask_margin_db", "406.out_of_band")
SELF_TEST = {
    "406.frame_sync": "self_test.frame_sync",
    "406.hex_id": "self_test.hex_id",
    "406.bch_valid": "self_test.bch_valid",
}
"""The findings that have limits of their own in a self-test burst, and their ids there."""
STABILITY = ("406.nominal_frequency_hz", "406.short_term", "406.slope_per_min", "406.residual")
DSC = (
    "dsc.frequency_hz",
    "dsc.power_dbm",
    "dsc.bandwidth_hz",
    "dsc.mark_hz",
    "dsc.space_hz",
    "dsc.bit_rate_hz",
    "dsc.index",
    "dsc.sequences",
    "dsc.format",
    "dsc.mmsi",
    "dsc.nature",
    "dsc.subsequent",
    "dsc.position_valid",
    "dsc.time_valid",
    "dsc.ecc_valid",
    "dsc.streams_agree",
    "dsc.framing_valid",
)
AIS = (
    "ais.frequency_hz",
    "ais.power_dbm",
    "ais.bit_rate_hz",
    "ais.deviation_hz",
    "ais.early_deviation_hz",
    "ais.first_deviation_hz",
    "ais.ramp_up_s",
    "ais.ramp_down_s",
    "ais.power_high_db",
    "ais.power_low_db",
    "ais.duration_s",
    "ais.mask_margin_db",
    "ais.fcs_valid",
    "ais.framing_valid",
    "ais.mmsi",
    "ais.maker_series",
    "ais.status",
)
AIS_SCHEDULE = (
    "ais.messages_per_burst",
    "ais.spacing_s",
    "ais.channels_alternate",
    "ais.period_s",
    "ais.cycle_step_s",
    "ais.timeout_valid",
    "ais.active_text",
    "ais.hex_id_text",
    "ais.texts_alternate",
    "ais.texts",
)
LIGHT = ("light.effective_cd", "light.peak_cd", "light.rate_per_min", "light.flash_s")
TIMING_FROM_ACTIVATION = ("timing.ais_start_s", "timing.ais_delay_s", "timing.homer_start_s")
TIMING = ("timing.ais_gap_s", "timing.homer_gap_s", "timing.homer_duty", "timing.homer_pause_s")
