# Every measurement id: its title, its unit, and which of the bench's own uncertainties enter its budget.
# The measurements of one `group` come from one kind of capture, and are recorded in the order in which they stand here.
homing.present: {title: Homing signal heard}
homing.frequency_hz: {title: Homing carrier frequency, unit: Hz, budget: carrier, group: carrier}
homing.power_dbm: {title: Homing peak envelope power, unit: dBm, budget: level, group: carrier}
homing.power_change_db: {title: Change of homing power from ambient, unit: dB, budget: level-ratio}
homing.mean_power_dbm: {title: Homing mean power, unit: dBm, budget: level}
homing.depth: {title: Modulation depth, budget: depth, group: modulation}
homing.depth_start: {title: Modulation depth at the start of the sweep, budget: depth, group: along-sweep}
homing.depth_middle: {title: Modulation depth in the middle of the sweep, budget: depth, group: along-sweep}
homing.depth_end: {title: Modulation depth at the end of the sweep, budget: depth, group: along-sweep}
homing.duty: {title: Modulation duty cycle, per_cent: yes, group: modulation}
homing.duty_max: {title: Highest modulation duty cycle, per_cent: yes, group: modulation}
homing.duty_start: {title: Modulation duty cycle at the start of the sweep, per_cent: yes, group: along-sweep}
homing.duty_middle: {title: Modulation duty cycle in the middle of the sweep, per_cent: yes, group: along-sweep}
homing.duty_end: {title: Modulation duty cycle at the end of the sweep, per_cent: yes, group: along-sweep}
homing.depth_disagreement: {title: "Depth, analyzer against oscilloscope"}
homing.duty_disagreement: {title: "Duty cycle, analyzer against oscilloscope", per_cent: yes}
homing.sweep_low_hz: {title: Lowest audio frequency, unit: Hz, budget: time, group: sweep}
homing.sweep_high_hz: {title: Highest audio frequency, unit: Hz, budget: time, group: sweep}
homing.sweep_span_hz: {title: Audio sweep range, unit: Hz, budget: time, group: sweep}
homing.sweep_rate_hz: {title: Sweep repetition rate, unit: Hz, budget: time, group: sweep}
homing.direction: {title: Sweep direction, group: sweep}
homing.carrier_share: {title: Share of the power near the carrier, per_cent: yes, group: carrier}
homing.incidental_fm_hz: {title: Incidental frequency modulation (RMS), unit: Hz, group: carrier}
homing.mask_margin_db: {title: Homing spectrum below its mask, unit: dB, budget: level-ratio}
homing.spurious_dbm: {title: Highest spurious emission, unit: dBm, budget: level}
homing.transmit_duty: {title: Homing transmitting duty cycle, per_cent: yes, group: keying}
homing.on_time_s: {title: Shortest homing on time, unit: s, budget: time, group: keying}
homing.off_time_s: {title: Longest homing off time, unit: s, budget: time, group: keying}

pattern.vertical_ratio_db: {title: Vertical over horizontal polarization, unit: dB, budget: level-ratio}
pattern.variation_db: {title: Variation in azimuth, unit: dB, budget: level-ratio}
pattern.peak_erp_dbm: {title: Peak effective radiated power (median), unit: dBm, budget: level}

406.present: {title: 406 MHz burst heard}
406.frequency_hz: {title: 406 MHz carrier frequency, unit: Hz, budget: carrier, group: 406-burst}
406.nominal_frequency_hz: {title: 406 MHz frequency over 18 bursts, unit: Hz, budget: carrier, group: stability}
406.power_dbm: {title: 406 MHz power, unit: dBm, budget: level, group: 406-burst}
406.power_change_db: {title: Change of 406 MHz power from ambient, unit: dB, budget: level-ratio}
406.power_rise_s: {title: 406 MHz power rise time, unit: s, budget: time, group: 406-burst}
406.power_fall_s: {title: 406 MHz power fall time, unit: s, budget: time, group: t018-burst}
406.power_before_dbm: {title: 406 MHz power outside the burst, unit: dBm, budget: level, group: 406-burst}
406.power_between_dbm: {title: 406 MHz power between two bursts, unit: dBm, budget: level}
406.burst_s: {title: 406 MHz burst length, unit: s, budget: time, group: 406-burst}
406.preamble_s: {title: Unmodulated preamble, unit: s, budget: time, group: t001-burst}
406.message_s: {title: 406 MHz message length, unit: s, budget: time, group: t001-burst}
406.bits: {title: Bits in the 406 MHz message}
406.bit_rate_hz: {title: 406 MHz bit rate, unit: Hz, budget: time, group: t001-burst}
406.phase_positive_rad: {title: Positive phase deviation, unit: rad, group: t001-burst}
406.phase_negative_rad: {title: Negative phase deviation, unit: rad, group: t001-burst}
406.rise_s: {title: Modulation rise time, unit: s, budget: time, group: t001-burst}
406.fall_s: {title: Modulation fall time, unit: s, budget: time, group: t001-burst}
406.symmetry: {title: Modulation asymmetry, group: t001-burst}
406.bit_sync: {title: Bit synchronization correct, group: t001-burst}
406.frame_sync: {title: Frame synchronization or spreading code, group: 406-burst}
406.polarity: {title: Biphase-L polarity correct, group: t001-burst}
406.bch_valid: {title: 406 MHz check bits correct, group: 406-burst}
406.hex_id: {title: Hex ID, group: 406-burst}
406.hex_id_retained: {title: Hex ID after power was removed}
406.coding: {title: Coding as a float-free EPIRB}
406.declared_fields: {title: Message against the declared equipment}
406.operational_hex_id: {title: Hex ID in an operational protocol}
406.operational_coding: {title: Coding in an operational protocol}
406.rotating_fields: {title: Rotating fields of the first bursts}
406.mask_margin_db: {title: 406 MHz spectrum below its mask, unit: dB, budget: level-ratio, group: 406-spectrum}
406.short_term: {title: Short-term frequency stability, budget: stability, group: stability}
406.slope_per_min: {title: Medium-term frequency slope, unit: 1/min, budget: stability-slope, group: stability}
406.residual: {title: Medium-term frequency residual, budget: stability, group: stability}
406.first_burst_s: {title: Delay of the first 406 MHz burst, unit: s}
406.period_s: {title: Repetition period, unit: s}
406.coarse_period_s: {title: "Repetition period, coarsely timed", unit: s}  # Only in runs and limits files of 1.0.0.
406.period_mean_s: {title: Mean repetition period, unit: s}
406.period_deviation_s: {title: Standard deviation of the period, unit: s}
406.period_shortest_s: {title: Shortest repetition period, unit: s}
406.period_longest_s: {title: Longest repetition period, unit: s}
406.period_trial: {title: Period statistics that were repeated}
406.frequency_variation: {title: Frequency variation in 166.7 ms, budget: stability, group: t018-burst}
406.chip_rate_hz: {title: Chip rate, unit: Hz, budget: time, group: t018-burst}
406.preamble_chip_rate_hz: {title: Chip rate in the preamble, unit: Hz, budget: time, group: t018-burst}
406.chip_rate_variation_hz_per_s: {title: Chip rate variation, unit: Hz/s, group: t018-burst}
406.preamble_chip_rate_variation_hz_per_s: {title: Chip rate variation in the preamble, unit: Hz/s, group: t018-burst}
406.preamble_valid: {title: Preamble bits correct, group: t018-burst}
406.iq_offset_chips: {title: I/Q offset, unit: chips, group: t018-burst}
406.iq_imbalance: {title: I/Q amplitude imbalance, per_cent: yes, group: t018-burst}
406.evm: {title: Error vector magnitude of the symbols, per_cent: yes, group: t018-burst}
406.chip_evm: {title: Error vector magnitude of the chips, per_cent: yes, group: t018-burst}
406.out_of_band: {title: Share of the power out of band, per_cent: yes, group: t018-spectrum}
406.eirp_share: {title: Share of the points with EIRP in range, per_cent: yes}
406.eirp_low_elevation_share: {title: Share of the points below 55° with EIRP in range, per_cent: yes}
406.eirp_lowest_dbm: {title: Lowest EIRP, unit: dBm, budget: level}
406.eirp_highest_dbm: {title: Highest EIRP, unit: dBm, budget: level}
406.gain_share: {title: Share of the points with antenna gain in range, per_cent: yes}
406.linear_share: {title: Share of the points that are linearly polarized, per_cent: yes}
406.position_encoded: {title: 406 MHz message carries a position}
406.first_position_s: {title: Time to the first encoded position, unit: s}
406.position_error_m: {title: Error of the 406 MHz position, unit: m, budget: position}
406.late_defaults: {title: Bursts after 2 min without a position}
406.default_before_fix: {title: Default position before the first fix}
406.cold_start: {title: Default position after a new activation}
406.update_interval_s: {title: Longest wait for a new 406 MHz position, unit: s}
406.fresh_fixes: {title: A fresh fix in each burst sampled}
406.elapsed_times: {title: Times since activation and since the last fix}
406.position_kept: {title: Last position kept without a GNSS signal}
406.position_held_s: {title: Time for which the last position is held, unit: s}

cancellation.messages: {title: Cancellation messages}
cancellation.first_s: {title: Delay of the first cancellation message, unit: s}
cancellation.interval_s: {title: Interval between cancellation messages, unit: s}
cancellation.content: {title: Content of the cancellation messages}

ageing.offset_hz: {title: Carrier error after five years, unit: Hz}
ageing.residual: {title: Medium-term residual after five years}
ageing.slope_per_min: {title: Medium-term slope after five years, unit: 1/min}

self_test.bursts: {title: Bursts in a self-test}
self_test.frame_sync: {title: Self-test synchronization or code, group: self-test-burst}
self_test.burst_s: {title: Self-test burst length, unit: s, budget: time}
self_test.hex_id: {title: Hex ID in the self-test, group: self-test-burst}
self_test.bch_valid: {title: Self-test check bits correct, group: self-test-burst}
self_test.default_position: {title: Self-test carries the default position}
self_test.rotating_field: {title: Rotating field of the self-test}
self_test.homer_heard: {title: Homer sends in the self-test}
self_test.homer_s: {title: Length of the homer's emission in the self-test, unit: s, budget: time}
self_test.homer_dbm: {title: Homing power in the self-test, unit: dBm, budget: level}
self_test.ais_messages: {title: AIS messages in the self-test}
self_test.ais_marks: {title: Marking of the self-test's AIS messages}
self_test.ais_s: {title: Length of the AIS burst in the self-test, unit: s}
self_test.in_order: {title: Self-test sends in order of rising frequency}
self_test.cycle_s: {title: Length of the self-test's emissions together, unit: s, budget: scope-time}
gnss_self_test.bursts: {title: Bursts in a GNSS self-test}
gnss_self_test.has_position: {title: GNSS self-test carries a position}
gnss_self_test.beyond_declared_s: {title: Length of the GNSS self-test less the declared one, unit: s}

dsc.present: {title: DSC burst heard}
dsc.frequency_hz: {title: DSC carrier frequency, unit: Hz, budget: carrier, group: dsc-burst}
dsc.power_dbm: {title: DSC power, unit: dBm, budget: level, group: dsc-burst}
dsc.power_change_db: {title: Change of DSC power from ambient, unit: dB, budget: level-ratio}
dsc.bandwidth_hz: {title: DSC occupied bandwidth (99 %), unit: Hz, group: dsc-burst}
dsc.mark_hz: {title: DSC mark tone, unit: Hz, budget: time, group: dsc-burst}
dsc.space_hz: {title: DSC space tone, unit: Hz, budget: time, group: dsc-burst}
dsc.bit_rate_hz: {title: DSC bit rate, unit: Hz, budget: time, group: dsc-burst}
dsc.index: {title: DSC modulation index, group: dsc-burst}
dsc.sequences: {title: DSC sequences in a burst, group: dsc-burst}
dsc.format: {title: DSC format specifier, group: dsc-burst}
dsc.mmsi: {title: DSC identity, group: dsc-burst}
dsc.nature: {title: Nature of distress, group: dsc-burst}
dsc.subsequent: {title: Subsequent communication, group: dsc-burst}
dsc.position_valid: {title: DSC position or its filler well formed, group: dsc-burst}
dsc.time_valid: {title: DSC time or its filler well formed, group: dsc-burst}
dsc.ecc_valid: {title: DSC error-check character correct, group: dsc-burst}
dsc.streams_agree: {title: Both DSC streams correct, group: dsc-burst}
dsc.framing_valid: {title: DSC framing correct, group: dsc-burst}
dsc.interval_s: {title: "Interval between DSC bursts, start to start", unit: s}
dsc.pause_s: {title: "Interval between DSC bursts, end to start", unit: s}

ais.present: {title: AIS heard on both channels}
ais.frequency_hz: {title: AIS carrier frequency, unit: Hz, budget: carrier, group: ais-packet}
ais.power_dbm: {title: AIS power, unit: dBm, budget: level, group: ais-packet}
ais.power_change_db: {title: Change of AIS power from ambient, unit: dB, budget: level-ratio}
ais.bit_rate_hz: {title: AIS bit rate, unit: Hz, budget: time, group: ais-packet}
ais.deviation_hz: {title: AIS peak deviation from bit 4, unit: Hz, group: ais-packet}
ais.early_deviation_hz: {title: AIS peak deviation in bits 2 and 3, unit: Hz, group: ais-packet}
ais.first_deviation_hz: {title: AIS peak deviation in bits 0 and 1, unit: Hz, group: ais-packet}
ais.ramp_up_s: {title: AIS ramp-up time, unit: s, budget: time, group: ais-packet}
ais.ramp_down_s: {title: AIS ramp-down time, unit: s, budget: time, group: ais-packet}
ais.power_high_db: {title: AIS power above its steady level, unit: dB, group: ais-packet}
ais.power_low_db: {title: AIS power below its steady level, unit: dB, group: ais-packet}
ais.duration_s: {title: AIS transmission length, unit: s, budget: time, group: ais-packet}
ais.mask_margin_db: {title: AIS spectrum below its mask, unit: dB, budget: level-ratio, group: ais-packet}
ais.spurious_dbm: {title: AIS spurious emission, unit: dBm, budget: level}
ais.eirp_lowest_dbm: {title: Lowest AIS EIRP, unit: dBm, budget: level}
ais.eirp_median_dbm: {title: Median AIS EIRP, unit: dBm, budget: level}
ais.fcs_valid: {title: AIS frame check correct, group: ais-packet}
ais.framing_valid: {title: AIS training sequence and flags correct, group: ais-packet}
ais.mmsi: {title: AIS identity, group: ais-packet}
ais.maker_series: {title: First three digits of the AIS identity, group: ais-packet}
ais.status: {title: AIS navigational status, group: ais-packet}
ais.messages_per_burst: {title: AIS messages in a burst, group: ais-schedule}
ais.excused: {title: AIS messages that gave way to a 406 MHz burst}
ais.spacing_s: {title: Spacing of AIS messages, unit: s, group: ais-schedule}
ais.channels_alternate: {title: AIS channels alternate, group: ais-schedule}
ais.period_s: {title: Period of AIS bursts, unit: s, group: ais-schedule}
ais.cycle_step_s: {title: Interval after the eighth AIS burst, unit: s, group: ais-schedule}
ais.timeout_valid: {title: AIS slot time-out counts down, group: ais-schedule}
ais.active_text: {title: Message 14 says EPIRB ACTIVE, group: ais-schedule}
ais.hex_id_text: {title: Message 14 carries the 15 Hex ID, group: ais-schedule}
ais.texts_alternate: {title: Message 14 texts alternate on both channels, group: ais-schedule}
ais.texts: {title: Message 14 texts received, group: ais-schedule}
ais.position_encoded: {title: AIS report carries a fresh position}
ais.fix_interval_s: {title: Longest time between GNSS fixes, unit: s}
ais.position_error_m: {title: Error of a new fix when first sent, unit: m, budget: position}
ais.stale_after_s: {title: Oldest fix still shown as fresh, unit: s}
ais.stale_flag: {title: AIS flags a stale fix}

timing.ais_start_s: {title: Start of AIS after the first 406 MHz burst, unit: s, budget: scope-time, group: timing-from-activation}
timing.ais_delay_s: {title: Start of AIS after activation, unit: s, budget: scope-time, group: timing-from-activation}
timing.ais_gap_s: {title: Clearance between AIS and 406 MHz, unit: s, budget: scope-time, group: timing}
timing.ais_slot_error_s: {title: AIS slot timing error, unit: s, budget: scope-time}
timing.homer_gap_s: {title: Clearance between homer and 406 MHz, unit: s, budget: scope-time, group: timing}
timing.homer_duty: {title: Homing duty cycle through all interruptions, per_cent: yes, group: timing}
timing.homer_pause_s: {title: Homing pause for a 406 MHz burst, unit: s, budget: scope-time, group: timing}
timing.homer_start_s: {title: Start of the homer after activation, unit: s, budget: scope-time, group: timing-from-activation}

light.present: {title: Light seen flashing}
light.effective_cd: {title: Effective intensity of the light, unit: cd, budget: light, group: light}
light.peak_cd: {title: Peak intensity of the light, unit: cd, budget: light, group: light}
light.rate_per_min: {title: Flash rate, unit: 1/min, budget: scope-time, group: light}
light.flash_s: {title: Flash length, unit: s, budget: scope-time, group: light}

battery.life_h: {title: Operating life on the battery, unit: h}
battery.self_discharge_mah: {title: Self-discharge, unit: mAh}
battery.self_tests_mah: {title: Self-tests, unit: mAh}
battery.gnss_self_tests_mah: {title: GNSS self-tests, unit: mAh}
battery.beyond_declared_h: {title: Operating life beyond the declared lifetime, unit: h}
battery.standby_mah: {title: Stand-by, unit: mAh}
battery.other_losses_mah: {title: Other losses, unit: mAh}
battery.loss_factor: {title: Safety factor on the losses}
battery.pre_discharge_mah: {title: Charge to draw before the test, unit: mAh}
battery.declared_current_a: {title: Declared operating current, unit: A}
battery.discharge_current_a: {title: Current for which the pre-discharge is timed, unit: A}
battery.pre_discharge_h: {title: Pre-discharge, unit: h}
battery.mean_current_a: {title: Mean supply current, unit: A}
battery.peak_current_a: {title: Highest supply current seen, unit: A}
battery.projected_life_h: {title: "Projected operating life, an estimate", unit: h}

supply.voltage_v: {title: Supply voltage, unit: V}
chamber.temperature_c: {title: Chamber temperature, unit: °C, budget: temperature}
beacon.temperature_c: {title: The beacon's own temperature, unit: °C}
chamber.departure_c: {title: Largest departure from the set temperature, unit: °C, budget: temperature}
soak.duration_h: {title: Time at temperature, unit: h}
soak.longest_gap_s: {title: Longest gap in observation, unit: s}
soak.unobserved_s: {title: Total time not observed, unit: s}
soak.homer_share: {title: Share of the test for which the homer was watched, per_cent: yes}
soak.operating_h: {title: Time in operation, unit: h}
soak.observed_share: {title: Share of that time for which the signal was observed, per_cent: yes}
soak.longest_unmeasured_s: {title: Longest time between two measurements of the signal, unit: s}
soak.bursts_expected: {title: Bursts expected}
soak.bursts_seen: {title: Bursts seen}
soak.bursts_analysed: {title: Bursts analysed}
batch.observed_share: {title: Share of the test for which the analyzer attended this unit, per_cent: yes}
batch.longest_unheard_s: {title: Longest time for which this unit was unheard, unit: s}
batch.isolation_db: {title: Isolation from the other ports of the RF switch, unit: dB}

declared.homing: {title: Declares a 121.5 MHz homer}
declared.gnss: {title: Declares a GNSS receiver}
declared.ais: {title: Declares an AIS transmitter}
declared.light: {title: Declares a light}
inspection.passed: {title: Inspection passed}
inspection.label_mmsi: {title: AIS identity on the label}
inspection.label_hex_id: {title: Hex ID on the label}
