# The type approval methods of C/S T.021 are not known to this project. Caps on uncertainty are the laboratory's.
format: 1
id: T.018
title: C/S T.018 Issue 1 Rev. 12 (2024), second-generation 406 MHz beacons
applies: [t018]

clauses:
  T.018:2.2.1: {requirement: "Burst schedule of 5 s, 30 s and 120 s stages", procedures: [satellite_signal]}
  T.018:2.2.2: {requirement: Burst length of 1000 ms ± 1 ms, procedures: [satellite_signal]}
  T.018:2.2.3: {requirement: Spreading code and preamble, procedures: [satellite_signal]}
  T.018:2.3.1: {requirement: "Carrier frequency, chip rate and their stability", procedures: [satellite_signal]}
  T.018:2.3.2: {requirement: Spurious emissions below the mask, procedures: [satellite_signal]}
  T.018:2.3.3: {requirement: "I/Q offset, I/Q balance and error vector magnitude", procedures: [satellite_signal]}
  T.018:2.3.4:
    requirement: Undamaged by an open or short circuit, and within limits at a VSWR of 3:1
    procedures: [load_mismatch]
    every_reading: yes
  T.018:2.3.5:
    requirement: A fault cannot make it transmit for more than 45 s
    inspection:
      do: Read the maker's description of the protection against continuous transmission.
      passes_if: No single fault lets the transmitter run for more than 45 s.
      observe: [document number]
  T.018:2.4.1: {requirement: "Power rise and fall, and power between bursts", procedures: [satellite_signal]}
  T.018:2.4.2: {requirement: EIRP from 10° to 85° elevation, procedures: [satellite_eirp]}
  T.018:2.4.3:
    requirement: Antenna polarization and VSWR
    inspection:
      do: Read the maker's antenna data; on a detachable or remote antenna, measure the VSWR at its feed.
      passes_if: The polarization is linear or right-hand circular, and such a VSWR is 1.5:1 or better.
  T.018:3: {requirement: The BCH code matches the message, procedures: [satellite_signal]}
  T.018:4.2.1: {requirement: Within limits over its temperature class, procedures: [operating_temperature], every_reading: yes}
  T.018:4.2.2: {requirement: Within limits through the temperature gradient, procedures: [gradient], every_reading: yes}
  T.018:4.2.3: {requirement: Within limits after a 50 °C thermal shock, procedures: [thermal_shock], every_reading: yes}
  T.018:4.5.3: {requirement: "Homing and AIS start in time, and never during a 406 MHz burst", procedures: [timing]}
  T.018:4.5.4: {requirement: "A self-test is one burst, on its own spreading code", procedures: [self_test]}
  T.018:4.5.5: {requirement: Position sent by the first burst after 2 min, procedures: [gnss]}
  T.018:4.5.7:
    requirement: Cancellation sends ten messages, then stops
    inspection:
      do: Inside the shielded room, activate the beacon and cancel the alert, with a 406 MHz receiver running.
      passes_if: It takes two actions; ten cancellation messages follow 10 s apart, the first within 5 s, then silence.
      observe: [messages received]

limits:
  406.first_burst_s: {clauses: [T.018:2.2.1], max: 8, standing: standard, max_uncertainty: 1.5}
  406.period_s@1: {clauses: [T.018:2.2.1], when: {stage: 1}, min: 4.8, max: 5.0, standing: standard, max_uncertainty: 0.05}
  406.period_s@2: {clauses: [T.018:2.2.1], when: {stage: 2}, min: 25, max: 35, standing: standard, max_uncertainty: 0.1}
  406.period_s@3: {clauses: [T.018:2.2.1], when: {stage: 3}, min: 115, max: 125, standing: standard, max_uncertainty: 0.1}
  406.period_deviation_s: {clauses: [T.018:2.2.1], above: 2.5, standing: standard}
  406.period_shortest_s@2: {clauses: [T.018:2.2.1], when: {stage: 2}, max: 25.2, standing: standard}
  406.period_longest_s@2: {clauses: [T.018:2.2.1], when: {stage: 2}, min: 34.8, standing: standard}
  406.period_shortest_s@3: {clauses: [T.018:2.2.1], when: {stage: 3}, max: 115.2, standing: standard}
  406.period_longest_s@3: {clauses: [T.018:2.2.1], when: {stage: 3}, min: 124.8, standing: standard}
  406.coarse_period_s@1: {when: {stage: 1}, min: 3.8, max: 6, standing: laboratory, source: Widened by the timing resolution of long tests}
  406.coarse_period_s@2: {when: {stage: 2}, min: 24, max: 36, standing: laboratory, source: Widened by the timing resolution of long tests}
  406.coarse_period_s@3: {when: {stage: 3}, min: 114, max: 126, standing: laboratory, source: Widened by the timing resolution of long tests}
  406.burst_s: {clauses: [T.018:2.2.2], min: 999 ms, max: 1001 ms, standing: standard, max_uncertainty: 0.3 ms}
  406.frame_sync: {clauses: [T.018:2.2.3], one_of: [normal], standing: standard}
  406.preamble_valid: {clauses: [T.018:2.2.3], one_of: [yes], standing: standard}
  406.frequency_hz: {clauses: [T.018:2.3.1], about: nominal_hz, within: 1200, standing: standard, max_uncertainty: 100}
  406.frequency_variation:
    {clauses: [T.018:2.3.1], max: 7.4e-9, standing: standard, max_uncertainty: 2e-9,
     source: The standard names no estimator; this is the worst change in any 166.7 ms}
  406.chip_rate_hz: {clauses: [T.018:2.3.1], min: 38399.4, max: 38400.6, standing: standard, max_uncertainty: 0.2}
  406.preamble_chip_rate_hz: {clauses: [T.018:2.3.1], min: 38399.4, max: 38400.6, standing: standard, max_uncertainty: 0.2}
  406.chip_rate_variation_hz_per_s: {clauses: [T.018:2.3.1], min: -0.6, max: 0.6, standing: standard, max_uncertainty: 0.2}
  406.preamble_chip_rate_variation_hz_per_s:
    {clauses: [T.018:2.3.1], min: -0.6, max: 0.6, standing: standard, max_uncertainty: 0.2}
  406.mask_margin_db: {clauses: [T.018:2.3.2], min: 0, standing: standard, max_uncertainty: 2}
  406.out_of_band: {clauses: [T.018:2.3.2], below: 1 %, standing: standard, max_uncertainty: 0.002}
  406.iq_offset_chips: {clauses: [T.018:2.3.3], min: 0.49, max: 0.51, standing: standard, max_uncertainty: 0.004}
  406.iq_imbalance: {clauses: [T.018:2.3.3], max: 15 %, standing: standard, max_uncertainty: 0.03}
  406.evm:
    {clauses: [T.018:2.3.3], below: 2.5 %, standing: standard, max_uncertainty: 0.005,
     source: '"Symbol level" is read as the despread 256-chip symbols'}
  406.power_rise_s: {clauses: [T.018:2.4.1], below: 0.5 ms, standing: standard, max_uncertainty: 0.1 ms}
  406.power_fall_s: {clauses: [T.018:2.4.1], below: 0.5 ms, standing: standard, max_uncertainty: 0.1 ms}
  406.power_before_dbm: {clauses: [T.018:2.4.1], max: -10, standing: standard}
  406.power_dbm:
    {when: {load: matched, power_declared: yes}, about: nominal_dbm, within: 3, otherwise: inconclusive,
     standing: laboratory, remark: It is compared with the declared power.,
     source: "T.018 limits only the EIRP, which cannot be vouched for at a power far from the declared one"}
  406.eirp_share: {clauses: [T.018:2.4.2], above: 0.65, standing: standard}
  406.eirp_low_elevation_share: {clauses: [T.018:2.4.2], min: 0.9, standing: standard}
  406.bch_valid: {clauses: [T.018:3], one_of: [yes], standing: standard}
  timing.homer_gap_s: {clauses: [T.018:4.5.3], min: 0, standing: standard, max_uncertainty: 0.01}
  timing.homer_start_s: {clauses: [T.018:4.5.3], min: 30, max: 5 min, standing: standard}
  timing.ais_delay_s: {clauses: [T.018:4.5.3], max: 60, standing: standard}
  self_test.bursts: {clauses: [T.018:4.5.4], one_of: [1], standing: standard}
  self_test.frame_sync: {clauses: [T.018:4.5.4], one_of: [self_test], standing: standard}
  self_test.hex_id: {clauses: [T.018:4.5.4], same_as: declared, standing: standard}
  self_test.bch_valid: {clauses: [T.018:4.5.4], one_of: [yes], standing: standard}
  self_test.default_position: {clauses: [T.018:4.5.4], one_of: [yes], standing: standard}
  406.first_position_s:
    {clauses: [T.018:4.5.5], max: 155, standing: standard, source: 2 min and the longest interval of that stage}

parameters:
  406.channels_hz: {value: [[406050000]], standing: standard}
  406.mask:
    value: [[0, 40000, -20, -20], [40000, 50000, -35, -40], [50000, 100000, -40, -40]]
    standing: standard
    source: "Figure 2-5: from and to Hz, from and to dBc"
  406.band_hz: {value: 50000, standing: standard}
  406.schedule:
    value: [[5, 4.8, 5.0], [59, 25, 35], [0, 115, 125]]
    standing: standard
    source: "Stages: number of intervals (0 is without end), shortest and longest in seconds"
  406.warm_up_s: {value: 0, standing: standard}
  406.period_count: {value: 50, standing: standard, source: Intervals of the last stage}
  406.measured_bursts: {value: 115, standing: laboratory, source: Any later ones in the timed series are only timed}
  406.poll_s: {value: 0.02, standing: laboratory, source: How often the analyzer is asked for its trigger when periods are timed}
  406.period_repeats: {value: 0, standing: laboratory}
  homing.start_s: {value: 300, standing: standard, source: The latest start of the homer after activation}
  shock.step_c: {value: 50, standing: standard}
  eirp.range:
    value: [[10, 34, 45], [15, 34, 45], [20, 34, 45], [25, 34, 45], [30, 34, 45], [35, 34, 45], [40, 34, 45],
            [45, 34, 45], [50, 34, 45], [55, 34, 44], [60, 34, 44], [65, 33, 44], [70, 33, 44], [75, 33, 44],
            [80, 33, 44], [85, 33, 44]]
    standing: standard
    source: "Table 2.5: elevation in degrees, lowest and highest dBm"
  eirp.low_elevation_deg: {value: 55, standing: standard}
