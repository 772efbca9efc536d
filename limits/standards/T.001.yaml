# Caps on uncertainty are the measurement accuracies recalled from C/S T.008, where one is known.
format: 1
id: T.001
title: C/S T.001 Issue 4 Rev. 12 (2024), first-generation 406 MHz beacons
applies: [t001]

clauses:
  T.001:2.2.1: {requirement: Random repetition period of 47.5 to 52.5 s, procedures: [satellite_signal]}
  T.001:2.2.2: {requirement: Burst length within 1 %, procedures: [satellite_signal]}
  T.001:2.2.3: {requirement: Unmodulated preamble of 160 ms ± 1 %, procedures: [satellite_signal]}
  T.001:2.2.4: {requirement: "Message length, bit rate and synchronization", procedures: [satellite_signal]}
  T.001:2.3.1: {requirement: Carrier frequency and its stability, procedures: [satellite_signal]}
  T.001:2.3.2: {requirement: "Power of 35 to 39 dBm, rising in less than 5 ms", procedures: [satellite_signal]}
  T.001:2.3.3:
    requirement: Antenna gain, polarization and VSWR
    procedures: [satellite_eirp]
    inspection:
      do: Measure the antenna's VSWR at 406 MHz, or read the maker's data for it and for its polarization.
      passes_if: The VSWR is 1.5:1 or better, and the polarization is linear or right-hand circular.
      observe: [VSWR]
  T.001:2.3.4: {requirement: In-band spurious emissions below the mask, procedures: [satellite_signal]}
  T.001:2.3.5: {requirement: Biphase-L coding, procedures: [satellite_signal]}
  T.001:2.3.6: {requirement: "Phase deviation, rise and fall times and symmetry", procedures: [satellite_signal]}
  T.001:2.3.7:
    requirement: Undamaged by an open or short circuit, and within limits at a VSWR of 3:1
    procedures: [load_mismatch]
    every_reading: yes
  T.001:2.3.8:
    requirement: A fault cannot make it transmit for more than 45 s
    inspection:
      do: Read the maker's description of the protection against continuous transmission.
      passes_if: No single fault lets the transmitter run for more than 45 s.
      observe: [document number]
  T.001:3: {requirement: Both BCH codes match the message, procedures: [satellite_signal]}
  T.001:4.2.1: {requirement: Within limits over its temperature class, procedures: [operating_temperature], every_reading: yes}
  T.001:4.2.2: {requirement: Within limits through the temperature gradient, procedures: [gradient], every_reading: yes}
  T.001:4.2.3: {requirement: Within limits after a 30 °C thermal shock, procedures: [thermal_shock], every_reading: yes}
  T.001:4.5.3: {requirement: No homing signal during a 406 MHz burst, procedures: [timing]}
  T.001:4.5.4: {requirement: "A self-test is one burst, with its own frame synchronization", procedures: [self_test]}
  T.001:4.5.5: {requirement: First position within 10 min, procedures: [gnss]}
  T.001:4.5.6: {requirement: The first burst comes at least one repetition period after activation, procedures: [satellite_signal]}

limits:
  406.period_s: {clauses: [T.001:2.2.1], min: 47.5, max: 52.5, standing: standard, max_uncertainty: 0.1}
  406.coarse_period_s:
    {min: 46.5, max: 53.5, standing: laboratory, source: "47.5 to 52.5 s, widened by the timing resolution of long tests"}
  406.period_mean_s: {clauses: [T.001:2.2.1], min: 48.5, max: 51.5, standing: unconfirmed, source: Recalled from C/S T.007}
  406.period_deviation_s: {clauses: [T.001:2.2.1], min: 0.5, max: 2.0, standing: unconfirmed, source: Recalled from C/S T.007}
  406.period_shortest_s: {clauses: [T.001:2.2.1], max: 48.0, standing: unconfirmed, source: Recalled from C/S T.007}
  406.period_longest_s: {clauses: [T.001:2.2.1], min: 52.0, standing: unconfirmed, source: Recalled from C/S T.007}
  406.burst_s@short:
    {clauses: [T.001:2.2.2], applies: [short], min: 435.6 ms, max: 444.4 ms, standing: standard, max_uncertainty: 1 ms}
  406.burst_s@long:
    {clauses: [T.001:2.2.2], applies: [long], min: 514.8 ms, max: 525.2 ms, standing: standard, max_uncertainty: 1 ms}
  406.preamble_s: {clauses: [T.001:2.2.3], min: 158.4 ms, max: 161.6 ms, standing: standard, max_uncertainty: 1 ms}
  406.message_s@short:
    {clauses: [T.001:2.2.4], applies: [short], min: 277.2 ms, max: 282.8 ms, standing: standard, max_uncertainty: 1 ms}
  406.message_s@long:
    {clauses: [T.001:2.2.4], applies: [long], min: 356.4 ms, max: 363.6 ms, standing: standard, max_uncertainty: 1 ms}
  406.bit_rate_hz: {clauses: [T.001:2.2.4], applies: [not rls], min: 396, max: 404, standing: standard, max_uncertainty: 0.6}
  406.bit_rate_hz@rls: {clauses: [T.001:2.2.4], applies: [rls], min: 399.6, max: 400.4, standing: standard, max_uncertainty: 0.1}
  406.bit_sync: {clauses: [T.001:2.2.4], one_of: [yes], standing: standard}
  406.frame_sync: {clauses: [T.001:2.2.4], one_of: [normal], standing: standard}
  406.frequency_hz:
    {clauses: [T.001:2.3.1], applies: [not channel-b], about: nominal_hz, within: 1 kHz, standing: standard,
     max_uncertainty: 100, source: The tolerance as set; ageing over five years is not tested}
  406.frequency_hz@channel-b:
    {clauses: [T.001:2.3.1], applies: [channel-b], about: nominal_hz, within: 2 kHz, standing: standard,
     max_uncertainty: 100, source: The tolerance as set; ageing over five years is not tested}
  406.short_term: {clauses: [T.001:2.3.1], max: 2e-9, standing: standard, max_uncertainty: 1e-10}
  406.slope_per_min@steady:
    {clauses: [T.001:2.3.1], when: {temperature: steady}, min: -1e-9, max: 1e-9, standing: standard, max_uncertainty: 1e-10}
  406.slope_per_min@changing:
    {clauses: [T.001:2.3.1], when: {temperature: changing}, min: -2e-9, max: 2e-9, standing: standard,
     max_uncertainty: 1e-10, source: "For a window that has any burst in a ramp, in the 15 min after one, or after a shock"}
  406.residual: {clauses: [T.001:2.3.1], max: 3e-9, standing: standard, max_uncertainty: 1e-10}
  406.power_dbm: {clauses: [T.001:2.3.2], when: {load: matched}, min: 35, max: 39, standing: standard, max_uncertainty: 0.5}
  406.power_rise_s: {clauses: [T.001:2.3.2], when: {load: matched}, below: 5 ms, standing: standard, max_uncertainty: 0.5 ms}
  406.power_before_dbm: {clauses: [T.001:2.3.2], when: {load: matched}, max: -10, standing: standard}
  406.gain_share: {clauses: [T.001:2.3.3], min: 0.9, standing: standard}
  406.eirp_share: {clauses: [T.001:2.3.3], min: 0.9, standing: unconfirmed, source: Recalled from C/S T.007 Annex B}
  406.mask_margin_db: {clauses: [T.001:2.3.4], min: 0, standing: standard, max_uncertainty: 2}
  406.polarity: {clauses: [T.001:2.3.5], one_of: [yes], standing: standard}
  406.phase_positive_rad: {clauses: [T.001:2.3.6], min: 1.0, max: 1.2, standing: standard, max_uncertainty: 0.04}
  406.phase_negative_rad: {clauses: [T.001:2.3.6], min: -1.2, max: -1.0, standing: standard, max_uncertainty: 0.04}
  406.rise_s: {clauses: [T.001:2.3.6], min: 50 us, max: 250 us, standing: standard, max_uncertainty: 25 us}
  406.fall_s: {clauses: [T.001:2.3.6], min: 50 us, max: 250 us, standing: standard, max_uncertainty: 25 us}
  406.symmetry: {clauses: [T.001:2.3.6], max: 0.05, standing: standard, max_uncertainty: 0.01}
  406.bch_valid: {clauses: [T.001:3], one_of: [yes], standing: standard}
  timing.homer_gap_s: {clauses: [T.001:4.5.3], min: 0, standing: standard, max_uncertainty: 0.01}
  self_test.bursts: {clauses: [T.001:4.5.4], one_of: [1], standing: standard}
  self_test.frame_sync: {clauses: [T.001:4.5.4], one_of: [self_test], standing: standard}
  self_test.burst_s@short: {clauses: [T.001:4.5.4], applies: [short], max: 444.4 ms, standing: standard, max_uncertainty: 1 ms}
  self_test.burst_s@long: {clauses: [T.001:4.5.4], applies: [long], max: 525.2 ms, standing: standard, max_uncertainty: 1 ms}
  self_test.hex_id: {clauses: [T.001:4.5.4], same_as: declared, standing: standard}
  self_test.bch_valid: {clauses: [T.001:4.5.4], one_of: [yes], standing: standard}
  self_test.default_position: {clauses: [T.001:4.5.4], one_of: [yes], standing: standard}
  406.first_position_s: {clauses: [T.001:4.5.5], max: 10 min, standing: standard}
  406.first_burst_s: {clauses: [T.001:4.5.6], min: 47.5, standing: standard, max_uncertainty: 1.5}

parameters:
  406.channels_hz:
    value: [[406025000, 406028000, 406031000, 406037000, 406040000, 406076000]]
    standing: standard
    source: C/S T.012 Issue 1 Rev. 19, Table H.2
  406.mask:
    value: [[3000, 7000, -20, -20], [7000, 12000, -30, -30], [12000, 24000, -35, -35], [24000, 100000, -40, -40]]
    standing: standard
    source: "Figure 2.4: from and to Hz, from and to dBc"
  406.schedule:
    value: [[0, 47.5, 52.5]]
    standing: standard
    source: "Stages: number of intervals (0 is without end), shortest and longest in seconds"
  406.warm_up_s: {value: 900, standing: standard}
  406.stability_bursts: {value: 18, standing: standard}
  406.s1_start_s: {value: 0.012, standing: unconfirmed, source: Recalled from C/S T.007 A.3.2.1}
  406.s2_bit: {value: 23, standing: unconfirmed, source: Recalled from C/S T.007 A.3.2.1}
  406.s3_gap_s: {value: 0, standing: unconfirmed, source: Recalled from C/S T.007 A.3.2.1}
  406.window_s: {value: 0.1, standing: unconfirmed, source: Recalled from C/S T.007 A.3.2.1}
  406.period_count: {value: 18, standing: unconfirmed, source: Recalled from C/S T.007 A.3.1.1}
  406.poll_s: {value: 0.02, standing: laboratory, source: How often the analyzer is asked for its trigger when periods are timed}
  406.period_repeats: {value: 3, standing: unconfirmed, source: Recalled from C/S T.007 A.3.1.1}
  shock.step_c: {value: 30, standing: standard}
  eirp.range:
    value: [[10, 32, 43], [20, 32, 43], [30, 32, 43], [40, 32, 43], [50, 32, 43]]
    standing: unconfirmed
    source: "Recalled from C/S T.007 Annex B: elevation in degrees, lowest and highest dBm"
  eirp.gain_range_dbi: {value: [[-3, 4]], standing: standard}
