format: 1
id: M.1371-5
family: M.1371
title: Recommendation ITU-R M.1371-5 (2014), Annex 9, burst transmissions
applies: [satellite]

clauses:
  M.1371-5:A9-transmitter: {requirement: "Frequency, conducted power, ramps, modulation, spectrum and spurious emissions", procedures: [ais_signal]}
  M.1371-5:A9-power: {requirement: Radiates about 1 W, procedures: [ais_eirp]}
  M.1371-5:A9-test: {requirement: "A test is one burst of messages, each marked as a test", procedures: [self_test]}
  M.1371-5:A9-message: {requirement: "Frame, EPIRB identity and status", procedures: [ais_signal]}
  M.1371-5:A9-schedule:
    {requirement: "Eight messages a minute, 75 slots apart, on alternate channels", procedures: [ais_schedule, timing]}

not_covered:
  M.1371-5:A9-synchronization:
    requirement: AIS slots in step with UTC
    why: The bench has no UTC reference, so slots are timed against each other.
  M.1371-5:A9-patterns:
    requirement: AIS deviation with the standard's test patterns
    why: They need a mode that only the maker can set. The deviation is read on the data that the beacon sends.

limits:
  ais.spurious_dbm:
    {clauses: [M.1371-5:A9-transmitter], max: 25 uW, standing: standard, max_uncertainty: 4,
     source: "Table 88. Within 250 kHz of the homer, its own mask stands in"}
  ais.eirp_lowest_dbm:
    {clauses: [M.1371-5:A9-power], min: 27, standing: unconfirmed, max_uncertainty: 6,
     source: "Annex 9 gives no tolerance; 500 mW is recalled from IEC 61097-14"}
  ais.eirp_median_dbm:
    {clauses: [M.1371-5:A9-power], max: 35, standing: laboratory, max_uncertainty: 6, source: About 2 W into a dipole}
  self_test.ais_messages:
    {clauses: [M.1371-5:A9-test], min: 1, max: 8, standing: standard,
     source: "That the self-test of an EPIRB includes AIS is in C/S T.018, and is recalled from IEC 61097-2"}
  self_test.ais_marks: {clauses: [M.1371-5:A9-test], one_of: [correct], standing: standard}
  ais.frequency_hz@normal:
    {clauses: [M.1371-5:A9-transmitter], when: {extreme: no}, about: nominal_hz, within: 500, standing: standard, max_uncertainty: 100}
  ais.frequency_hz@extreme:
    {clauses: [M.1371-5:A9-transmitter], when: {extreme: yes}, about: nominal_hz, within: 1000, standing: standard, max_uncertainty: 100}
  ais.power_dbm:
    {clauses: [M.1371-5:A9-transmitter], min: 27, standing: unconfirmed, max_uncertainty: 0.75,
     source: "Annex 9 says 1 W EIRP with no tolerance; 500 mW is recalled from IEC 61097-14, and is applied at the connector"}
  ais.bit_rate_hz: {clauses: [M.1371-5:A9-transmitter], min: 9599.52, max: 9600.48, standing: standard, max_uncertainty: 0.24}
  ais.first_deviation_hz: {clauses: [M.1371-5:A9-transmitter], below: 3400, standing: standard, max_uncertainty: 240}
  ais.early_deviation_hz: {clauses: [M.1371-5:A9-transmitter], min: 1920, max: 2880, standing: standard, max_uncertainty: 240}
  ais.deviation_hz@normal:
    {clauses: [M.1371-5:A9-transmitter], when: {extreme: no}, min: 2160, max: 2640, standing: standard, max_uncertainty: 120}
  ais.deviation_hz@extreme:
    {clauses: [M.1371-5:A9-transmitter], when: {extreme: yes}, min: 1920, max: 2880, standing: standard, max_uncertainty: 120}
  ais.ramp_up_s: {clauses: [M.1371-5:A9-transmitter], max: 1 ms, standing: standard, max_uncertainty: 104 us}
  ais.ramp_down_s: {clauses: [M.1371-5:A9-transmitter], max: 832 us, standing: standard, max_uncertainty: 104 us}
  ais.power_high_db: {clauses: [M.1371-5:A9-transmitter], max: 1.5, standing: standard, max_uncertainty: 0.75}
  ais.power_low_db: {clauses: [M.1371-5:A9-transmitter], min: -1, standing: standard, max_uncertainty: 0.75}
  ais.duration_s: {clauses: [M.1371-5:A9-transmitter], max: 26.6 ms, standing: standard, max_uncertainty: 208 us}
  ais.mask_margin_db: {clauses: [M.1371-5:A9-transmitter], min: 0, standing: standard, max_uncertainty: 5}
  ais.fcs_valid: {clauses: [M.1371-5:A9-message], one_of: [yes], standing: standard}
  ais.framing_valid: {clauses: [M.1371-5:A9-message], one_of: [yes], standing: standard}
  ais.mmsi: {clauses: [M.1371-5:A9-message], same_as: declared, standing: standard}
  ais.maker_series: {clauses: [M.1371-5:A9-message], one_of: [974], standing: standard}
  ais.status: {clauses: [M.1371-5:A9-message], one_of: [14], standing: standard}
  ais.messages_per_burst: {clauses: [M.1371-5:A9-schedule], one_of: [8], standing: standard}
  ais.channels_alternate: {clauses: [M.1371-5:A9-schedule], one_of: [yes], standing: standard}
  ais.timeout_valid: {clauses: [M.1371-5:A9-schedule], one_of: [yes], standing: standard}
  ais.spacing_s:
    {clauses: [M.1371-5:A9-schedule], min: 1.95, max: 2.05, standing: laboratory,
     source: "Exactly 75 slots, widened by the resolution of the bench's clock"}
  ais.period_s:
    {clauses: [M.1371-5:A9-schedule], min: 59.95, max: 60.05, standing: laboratory,
     source: "Exactly 2250 slots, widened by the resolution of the bench's clock"}
  ais.cycle_step_s: {clauses: [M.1371-5:A9-schedule], min: 54, max: 66, standing: standard, max_uncertainty: 0.1}
  timing.ais_slot_error_s:
    {clauses: [M.1371-5:A9-schedule], max: 312 us, standing: standard, max_uncertainty: 104 us,
     source: "Against the burst's own grid of slots, since the bench has no UTC reference"}

parameters:
  ais.channels_hz: {value: [[161975000, 162025000]], standing: standard}
  ais.mask:
    value: [[10000, 25000, -20, -40], [25000, 62500, -40, -40]]
    standing: standard
    source: "Table 88: from and to Hz, from and to dBc"
  ais.spurious_bands_hz: {value: [[108e6, 137e6], [156e6, 161.5e6], [1525e6, 1610e6]], standing: standard, source: Table 88}
  ais.elevation_deg: {value: 10, standing: laboratory}
  ais.bursts: {value: 9, standing: laboratory, source: A whole cycle of eight and its random step}
