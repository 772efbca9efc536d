format: 1
id: M.690-3
family: M.690
title: Recommendation ITU-R M.690-3 (2015), Annex 1
applies: [homing]

clauses:
  M.690-3:a:
    requirement: Vertically polarized and essentially omnidirectional in azimuth
    procedures: [pattern]
  M.690-3:b:
    requirement: Amplitude modulated, with a duty cycle of at least 33 % and a depth of at least 0.85
    procedures: [modulation]
  M.690-3:c:
    requirement: Audio sweep of at least 700 Hz inside 300 to 1600 Hz, two to four times a second, in one direction
    procedures: [sweep]
  M.690-3:d:
    requirement: At all times 30 % of the power within ±30 Hz of the carrier (±60 Hz at 243 MHz)
    procedures: [carrier]
  M.690-3:e:
    requirement: Class A3X, or a modulation that meets b, c and d and does not impair locating
    procedures: [carrier]
    includes: [M.690-3:b, M.690-3:c, M.690-3:d]

# The standard caps no uncertainty. The caps are those recalled from ETSI beacon standards: 5 % of the limit.
limits:
  pattern.vertical_ratio_db:
    {clauses: [M.690-3:a], min: 10, when: {signal: homing}, standing: laboratory, max_uncertainty: 6,
     source: The standard gives no number}
  pattern.variation_db:
    {clauses: [M.690-3:a], max: 6, when: {signal: homing}, standing: laboratory, max_uncertainty: 6,
     source: "The standard gives no number; 6 dB as recalled from IEC 61097-2, but with no null forgiven"}
  homing.depth: {clauses: [M.690-3:b], min: 0.85, standing: standard, max_uncertainty: 0.0425}
  homing.duty: {clauses: [M.690-3:b], min: 0.33, standing: standard, max_uncertainty: 0.0165}
  homing.sweep_low_hz: {clauses: [M.690-3:c], min: 300, standing: standard, max_uncertainty: 15}
  homing.sweep_high_hz: {clauses: [M.690-3:c], max: 1600, standing: standard, max_uncertainty: 80}
  homing.sweep_span_hz: {clauses: [M.690-3:c], min: 700, standing: standard, max_uncertainty: 35}
  homing.sweep_rate_hz: {clauses: [M.690-3:c], min: 2, max: 4, standing: standard, max_uncertainty: 0.1}
  homing.direction: {clauses: [M.690-3:c], one_of: [up, down], standing: standard}
  homing.carrier_share: {clauses: [M.690-3:d], min: 0.30, standing: standard, max_uncertainty: 0.05}
  homing.incidental_fm_hz:
    {clauses: [M.690-3:e], max: 500, standing: laboratory, max_uncertainty: 100,
     source: The standard gives no number}

parameters:
  homing.share_band_hz: {value: 30, standing: standard, source: "± at 121.5 MHz; twice this at 243 MHz"}
