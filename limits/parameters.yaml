# What each parameter of the shipped standards bears on, and which way it is stricter. Rows may be in any order.
#
# enters:   the measurement ids and procedures whose results depend on it; * stands for any text.
#           A loosened parameter is held against these, and rejudging with another value takes their passes away.
# stricter: for a number, higher or lower; for a table, lower-mask, wider-bands, narrower-ranges or fewer-values.
#           With neither, every change counts as looser.
shipped:
  ambient_c: {stricter: neither, enters: ["*"]}
  normal_range_c: {stricter: narrower-ranges, enters: ["*"]}

  406.band_hz: {stricter: lower, enters: [406.out_of_band]}
  406.channels_hz: {stricter: fewer-values, enters: [406.*, self_test.*]}
  406.mask: {stricter: lower-mask, enters: [406.mask_margin_db]}
  406.measured_bursts: {stricter: higher, enters: [406.*, self_test.*]}
  406.period_count: {stricter: neither, enters: [406.period_*, satellite_signal, operating_temperature]}
  406.period_repeats: {stricter: lower, enters: [406.period_*]}
  406.poll_s: {stricter: lower, enters: [406.*, self_test.*]}
  406.s1_start_s:
    stricter: neither
    enters: [406.frequency_hz, 406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]
  406.s2_bit:
    stricter: neither
    enters: [406.frequency_hz, 406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]
  406.s3_gap_s:
    stricter: neither
    enters: [406.frequency_hz, 406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]
  406.schedule:
    stricter: neither
    enters: [406.*, homing.transmit_duty, homing.on_time_s, homing.off_time_s, cancellation, operating_temperature,
             battery_projection, battery_life]
  406.stability_bursts:
    stricter: neither
    enters: [406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]
  406.warm_up_s:
    stricter: lower
    enters: [406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing, gradient, thermal_shock]
  406.window_s:
    stricter: neither
    enters: [406.frequency_hz, 406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]

  ageing.residual: {stricter: higher, enters: [ageing]}
  ageing.slope_per_min: {stricter: higher, enters: [ageing]}

  ais.bursts: {stricter: higher, enters: [ais.*]}
  ais.channels_hz: {stricter: neither, enters: [ais.*, ais_eirp, self_test.*]}
  ais.elevation_deg: {stricter: neither, enters: [ais_eirp]}
  ais.mask: {stricter: lower-mask, enters: [ais.mask_margin_db]}
  ais.spurious_bands_hz: {stricter: wider-bands, enters: [ais.spurious_dbm]}

  battery.check_every_h: {stricter: lower, enters: [battery_life]}
  battery.soak_c: {stricter: lower, enters: [battery_life]}
  battery.soak_h: {stricter: higher, enters: [battery_life]}
  battery.wait_h: {stricter: higher, enters: [battery_life]}

  chamber.ramp_c_per_min: {stricter: neither, enters: ["*"]}
  chamber.stable_for_s: {stricter: higher, enters: ["*"]}
  chamber.stable_within_c: {stricter: lower, enters: ["*"]}

  dsc.bursts: {stricter: higher, enters: [dsc.*]}
  dsc.channel_hz: {stricter: neither, enters: [dsc.*, pattern]}
  dsc.interval_s:
    stricter: neither
    enters: [dsc.interval_s, dsc.pause_s, dsc.present, battery_projection, battery_life]
  dsc.interval_step_s: {stricter: neither, enters: [dsc.interval_s, dsc.pause_s, dsc.present]}

  eirp.gain_range_dbi: {stricter: narrower-ranges, enters: [satellite_eirp]}
  eirp.linear_db: {stricter: neither, enters: [satellite_eirp]}
  eirp.low_elevation_deg: {stricter: neither, enters: [satellite_eirp]}
  eirp.range: {stricter: narrower-ranges, enters: [satellite_eirp]}

  extremes.soak_h: {stricter: higher, enters: [attended_extremes]}

  gnss.denial_s: {stricter: higher, enters: [gnss, operating_temperature, ais.fix_interval_s]}
  gnss.drift_kn: {stricter: higher, enters: [gnss, operating_temperature, ais.fix_interval_s]}
  gnss.observation_s: {stricter: higher, enters: [gnss, operating_temperature, ais.fix_interval_s]}

  gradient.first_hold_h: {stricter: higher, enters: [gradient]}
  gradient.hold_h: {stricter: higher, enters: [gradient]}
  gradient.rate_c_per_h: {stricter: higher, enters: [gradient]}
  gradient.settling_s: {stricter: lower, enters: [gradient, 406.slope_per_min]}
  gradient.soak_h: {stricter: higher, enters: [gradient]}

  homing.mask: {stricter: lower-mask, enters: [homing.mask_margin_db]}
  homing.share_band_hz: {stricter: lower, enters: [homing.carrier_share]}
  homing.spurious_bands_hz: {stricter: wider-bands, enters: [homing.spurious_dbm]}
  homing.start_s: {stricter: lower, enters: [homing.*, battery_projection, battery_life]}

  mismatch.abuse_s: {stricter: higher, enters: [load_mismatch, attended_extremes]}

  nightly.soak_h: {stricter: higher, enters: [nightly]}

  operating.ambient_soak_h:
    stricter: higher
    enters: [operating_temperature, gradient, thermal_shock, battery_life, nightly]
  operating.check_every_c: {stricter: lower, enters: [operating_temperature, gradient]}
  operating.cold_c:
    stricter: lower
    enters: [attended_extremes, operating_temperature, gradient, thermal_shock, battery_life, nightly]
  operating.hot_c:
    stricter: higher
    enters: [attended_extremes, operating_temperature, gradient, thermal_shock, nightly]
  operating.low_voltage_h: {stricter: higher, enters: [operating_temperature]}
  operating.run_h: {stricter: higher, enters: [operating_temperature, gradient, thermal_shock, battery_life, nightly]}
  operating.soak_h: {stricter: higher, enters: [operating_temperature, gradient, thermal_shock, battery_life, nightly]}
  operating.step_soak_h: {stricter: higher, enters: [operating_temperature]}

  pattern.burst_step_deg: {stricter: lower, enters: [pattern, satellite_eirp]}
  pattern.elevations_deg: {stricter: neither, enters: [pattern, satellite_eirp]}
  pattern.hand_step_deg: {stricter: lower, enters: [pattern, satellite_eirp]}
  pattern.step_deg: {stricter: lower, enters: [pattern, satellite_eirp]}

  position.due_s: {stricter: lower, enters: [406.late_defaults]}
  position.observation_s: {stricter: higher, enters: [gnss_updates]}

  self_test.listen_s: {stricter: higher, enters: [self_test, operational_coding, cancellation, attended_extremes]}

  shock.run_h: {stricter: higher, enters: [thermal_shock]}
  shock.soak_h: {stricter: higher, enters: [thermal_shock]}
  shock.step_c: {stricter: higher, enters: [thermal_shock]}

  soak.modulation_every_s: {stricter: lower, enters: [operating_temperature, gradient, thermal_shock, battery_life]}
  soak.visit_every_s: {stricter: lower, enters: ["*"]}

  stowage.cold_c: {stricter: lower, enters: [stowage]}
  stowage.hot_c: {stricter: higher, enters: [stowage]}
  stowage.recovery_h: {stricter: lower, enters: [stowage]}
  stowage.soak_h: {stricter: higher, enters: [stowage]}

  supply.tolerance: {stricter: lower, enters: ["*"]}

  timing.record_s: {stricter: higher, enters: [timing, timing.*, operating_temperature]}
  timing.records: {stricter: higher, enters: [timing, timing.*]}

# What a laboratory's own parameter enters, by the beginning of its name. The longest beginning that fits counts, and
# a parameter that none fits enters everything.
by_prefix:
  "406.": [406.*, self_test.*]
  "406.period_": [406.period_*]
  "406.s1_": [406.frequency_hz, 406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]
  "406.s2_": [406.frequency_hz, 406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]
  "406.s3_": [406.frequency_hz, 406.short_term, 406.slope_per_min, 406.residual, 406.nominal_frequency_hz, ageing]
  "ageing.": [ageing]
  "ais.": [ais.*]
  "battery.": [battery_life]
  "dsc.": [dsc.*]
  "dsc.interval_": [dsc.interval_s, dsc.pause_s]
  "eirp.": [satellite_eirp]
  "extremes.": [attended_extremes]
  "gnss.": [gnss, gnss_updates, gnss_hold, operating_temperature, ais.fix_interval_s]
  "gradient.": [gradient]
  "mismatch.": [load_mismatch, attended_extremes]
  "nightly.": [nightly]
  "operating.": [attended_extremes, operating_temperature, gradient, thermal_shock, battery_life, nightly]
  "pattern.": [pattern, satellite_eirp]
  "position.": [gnss, gnss_updates, gnss_hold, operating_temperature]
  "self_test.": [self_test, operational_coding, cancellation, attended_extremes]
  "shock.": [thermal_shock]
  "stowage.": [stowage]
  "timing.": [timing, timing.*, operating_temperature]
