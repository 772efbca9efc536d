"""Which measurements each kind of capture yields."""


def _named(prefix: str, names: str) -> tuple[str, ...]:
    return tuple(f"{prefix}.{name}" for name in names.split())


MODULATION = _named("homing", "depth duty duty_max")
MODULATION_ALONG_SWEEP = _named("homing", "depth_start depth_middle depth_end duty_start duty_middle duty_end")
SWEEP = _named("homing", "sweep_low_hz sweep_high_hz sweep_span_hz sweep_rate_hz direction")
CARRIER = _named("homing", "frequency_hz power_dbm carrier_share incidental_fm_hz")
KEYING = _named("homing", "transmit_duty on_time_s off_time_s")
HOMING = MODULATION + SWEEP + CARRIER + KEYING

_EITHER = _named("406", "frequency_hz power_dbm power_rise_s power_before_dbm burst_s frame_sync bch_valid hex_id")
FIRST_GENERATION = _EITHER + _named(
    "406",
    "preamble_s message_s bit_rate_hz phase_positive_rad phase_negative_rad rise_s fall_s symmetry bit_sync polarity",
)
SECOND_GENERATION = _EITHER + _named(
    "406",
    "power_fall_s frequency_variation chip_rate_hz preamble_chip_rate_hz chip_rate_variation_hz_per_s "
    "preamble_chip_rate_variation_hz_per_s preamble_valid iq_offset_chips iq_imbalance evm chip_evm",
)
FIRST_GENERATION_SPECTRUM = _named("406", "mask_margin_db")
SECOND_GENERATION_SPECTRUM = _named("406", "mask_margin_db out_of_band")
STABILITY = _named("406", "nominal_frequency_hz short_term slope_per_min residual")

DSC = _named(
    "dsc",
    "frequency_hz power_dbm bandwidth_hz mark_hz space_hz bit_rate_hz index sequences format mmsi nature subsequent "
    "position_valid time_valid ecc_valid streams_agree framing_valid",
)
AIS = _named(
    "ais",
    "frequency_hz power_dbm bit_rate_hz deviation_hz early_deviation_hz first_deviation_hz ramp_up_s ramp_down_s "
    "power_high_db power_low_db duration_s mask_margin_db fcs_valid framing_valid mmsi maker_series status",
)
AIS_SCHEDULE = _named(
    "ais",
    "messages_per_burst spacing_s channels_alternate period_s cycle_step_s timeout_valid active_text hex_id_text "
    "texts_alternate texts",
)
LIGHT = _named("light", "effective_cd peak_cd rate_per_min flash_s")
