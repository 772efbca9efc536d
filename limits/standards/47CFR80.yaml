# Added with --limits 47CFR80. A homer keyed as MSC.471(101) allows fails the continuity rule here.
format: 1
id: 47CFR80
title: 47 CFR Part 80 (2018), homing signal
applies: [homing]
separate: yes

clauses:
  47CFR80:209(a): {requirement: Carrier within 50 ppm, procedures: [carrier]}
  47CFR80:211(e): {requirement: Unwanted emissions 25 dB and 30 dB below the mean power, procedures: [unwanted_emissions]}
  47CFR80:1061(b):
    applies: [satellite]
    requirement: The homer is continuous but for the 406 MHz burst, keeps 30 % of its power within ±30 Hz, and has the duty cycle, sweep direction and power recalled from RTCM 11000
    procedures: [keying, carrier, modulation, sweep, pattern]

not_covered:
  47CFR80:1061(b)-RTCM:
    applies: [satellite]
    requirement: The rest of RTCM 11000, which this rule takes in
    why: Its text was not consulted.

limits:
  homing.frequency_hz: {clauses: ["47CFR80:209(a)"], about: nominal_hz, within_ratio: 50 ppm, standing: standard, max_uncertainty: 600}
  homing.mask_margin_db: {clauses: ["47CFR80:211(e)"], min: 0, standing: standard, max_uncertainty: 4}
  homing.off_time_s: {applies: [satellite], clauses: ["47CFR80:1061(b)"], max: 0, standing: standard}
  homing.carrier_share: {applies: [satellite], clauses: ["47CFR80:1061(b)"], min: 0.30, standing: standard, max_uncertainty: 0.05}
  homing.duty_max:
    {applies: [satellite], clauses: ["47CFR80:1061(b)"], max: 0.55, standing: unconfirmed, max_uncertainty: 0.0165,
     source: Recalled from RTCM 11000}
  homing.direction:
    {applies: [satellite], clauses: ["47CFR80:1061(b)"], one_of: [up], standing: unconfirmed, source: Recalled from RTCM 11000}
  pattern.peak_erp_dbm:
    {applies: [satellite], clauses: ["47CFR80:1061(b)"], min: 25 mW, max: 100 mW, standing: unconfirmed, max_uncertainty: 6,
     source: Recalled from RTCM 11000}
