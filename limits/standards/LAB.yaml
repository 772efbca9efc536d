# What the standards leave open: test conditions, checks on the bench itself, and limits that a homer needs to be
# found but that M.690 does not set. A laboratory changes any of these with an overrides file.
format: 1
id: LAB
title: The laboratory's own requirements and test conditions

clauses:
  LAB:homing-carrier:
    applies: [homing]
    requirement: The homing carrier is on frequency and strong enough
    procedures: [carrier]
  LAB:homing-radiated-power:
    applies: [homing]
    requirement: Peak effective radiated power of 50 mW ± 3 dB
    procedures: [pattern]
  LAB:unwanted-emissions:
    applies: [homing]
    requirement: The homer's unwanted emissions are suppressed
    procedures: [unwanted_emissions]
  LAB:keying:
    applies: [homing-only]
    requirement: The homer is on for at least half the time, and has no long silence
    procedures: [keying]
  LAB:temperature:
    applies: [homing-only]
    requirement: Operates from −20 to +55 °C
    procedures: [operating_temperature]
    every_reading: yes
  LAB:stowage:
    applies: [homing-only]
    requirement: Operates after stowage from −30 to +70 °C
    procedures: [stowage]
    every_reading: yes
  LAB:battery:
    applies: [homing-only]
    requirement: Battery for at least 48 h
    procedures: [battery_life]
    every_reading: yes

limits:
  homing.present: {applies: [homing], one_of: [yes], standing: standard}
  homing.frequency_hz:
    {applies: [homing], clauses: [LAB:homing-carrier], about: nominal_hz, within_ratio: 50 ppm, standing: unconfirmed,
     max_uncertainty: 600, source: "Recalled from IEC 61097-2 Annex D; the same in 47 CFR 80.209(a)"}
  homing.power_dbm:
    {applies: [homing], clauses: [LAB:homing-carrier], min: 25 mW, standing: laboratory, max_uncertainty: 0.75,
     source: "The least radiated power, applied at the connector so that a homer that fades in the cold fails"}
  pattern.peak_erp_dbm:
    {applies: [homing], clauses: [LAB:homing-radiated-power], when: {signal: homing}, min: 25 mW, max: 100 mW,
     standing: unconfirmed, max_uncertainty: 6, source: Recalled from IEC 61097-2 Annex D}
  homing.mask_margin_db:
    {applies: [homing], clauses: [LAB:unwanted-emissions], min: 0, standing: laboratory, max_uncertainty: 4,
     source: The mask of 47 CFR 80.211(e)}
  homing.spurious_dbm:
    {applies: [homing], clauses: [LAB:unwanted-emissions], max: 25 uW, standing: unconfirmed, max_uncertainty: 4,
     source: "TCN 68-200:2001 A.6; recalled from EN 300 066"}
  homing.transmit_duty:
    {applies: [homing-only], clauses: [LAB:keying], min: 0.5, standing: laboratory, max_uncertainty: 0.025,
     source: As MSC.471(101) B4.1 asks of an EPIRB's homer}
  homing.off_time_s:
    {applies: [homing-only], clauses: [LAB:keying], max: 5, standing: laboratory, max_uncertainty: 0.5,
     source: The silence after which the bench takes a homer to be absent}
  battery.life_h: {applies: [homing-only], clauses: [LAB:battery], min: 48, standing: laboratory}
  inspection.passed: {one_of: [yes], standing: standard}

  # A sealed beacon's power, through a fixture: from half to twice that at ambient.
  homing.power_change_db: {applies: [homing], min: -3, max: 3, standing: laboratory, max_uncertainty: 2}
  406.power_change_db: {applies: [satellite], min: -3, max: 3, standing: laboratory, max_uncertainty: 2}
  ais.power_change_db: {applies: [ais], min: -3, max: 3, standing: laboratory, max_uncertainty: 2}
  dsc.power_change_db: {applies: [dsc], min: -3, max: 3, standing: laboratory, max_uncertainty: 2}

  # Limits on the bench and on the conduct of a test. They never fail the beacon.
  homing.depth_disagreement: {applies: [homing], max: 0.03, otherwise: error, standing: laboratory}
  homing.duty_disagreement: {applies: [homing], max: 0.02, otherwise: error, standing: laboratory}
  chamber.departure_c: {max: 3, otherwise: inconclusive, standing: unconfirmed, source: Recalled from IEC 60945 section 8}
  soak.longest_gap_s: {max: 10 min, otherwise: inconclusive, standing: laboratory}
  soak.homer_share: {applies: [homing], min: 50 %, otherwise: inconclusive, standing: laboratory}
  soak.unobserved_s: {max: 30 min, otherwise: inconclusive, standing: laboratory}

  # A batch, whose units the analyzer visits in turn. The rarer a beacon's bursts, the longer each visit must last.
  batch.observed_share: {min: 10 %, otherwise: inconclusive, standing: laboratory}
  batch.longest_unheard_s: {applies: [not t018, not dsc], max: 30 min, otherwise: inconclusive, standing: laboratory}
  batch.longest_unheard_s@t018:
    {applies: [t018, not dsc], max: 45 min, otherwise: inconclusive, standing: laboratory,
     source: The bursts of a second-generation beacon come 120 s apart}
  batch.longest_unheard_s@dsc:
    {applies: [dsc], max: 4 h, otherwise: inconclusive, standing: laboratory,
     source: The interval between DSC alerts grows to half an hour}
  batch.isolation_db: {min: 60, otherwise: error, standing: laboratory}

parameters:
  ambient_c: {value: 23, standing: laboratory}
  normal_range_c: {value: [[15, 35]], standing: unconfirmed, source: Normal test conditions of IEC 60945 and ETSI}
  operating.cold_c@class-2: {applies: [class-2], value: -20, standing: standard}
  operating.cold_c@class-1: {applies: [class-1], value: -40, standing: standard}
  operating.cold_c@class-0: {applies: [class-0], value: -55, standing: standard}
  operating.hot_c: {applies: [not class-0], value: 55, standing: standard}
  operating.hot_c@class-0: {applies: [class-0], value: 70, standing: standard}
  operating.soak_h: {value: 10, standing: unconfirmed, source: "IEC 60945 section 8 as restated by others: 10 to 16 h"}
  operating.ambient_soak_h: {value: 2, standing: unconfirmed, source: Recalled from C/S T.007 A.2.1}
  operating.run_h: {value: 2, standing: unconfirmed, source: IEC 60945 section 8 as restated by others}
  operating.low_voltage_h: {value: 0.5, standing: laboratory, source: The running time at low supply voltage}
  operating.check_every_c: {value: 10, standing: laboratory, source: The most between two checks on the way}
  operating.step_soak_h: {value: 0.5, standing: laboratory, source: The soak before each check on the way}
  supply.tolerance: {value: 0.01, standing: laboratory, source: "Of the set voltage; the listed supplies keep to 0.3 %"}
  chamber.ramp_c_per_min: {value: 1, standing: unconfirmed, source: "QCVN 57 2.3.2.1; recalled from IEC 60945 8.1"}
  chamber.stable_within_c: {value: 1, standing: laboratory}
  chamber.stable_for_s: {value: 600, standing: laboratory}
  stowage.cold_c: {applies: [homing-only], value: -30, standing: laboratory}
  stowage.hot_c: {applies: [homing-only], value: 70, standing: laboratory}
  stowage.soak_h: {value: 10, standing: unconfirmed, source: "Recalled from IEC 60945 8.2.1 and 8.4.1: 10 to 16 h"}
  stowage.recovery_h: {value: 3, standing: unconfirmed, source: QCVN 57 2.3.2.2}
  battery.soak_c: {applies: [class-2], value: -30, standing: unconfirmed, source: Recalled from IEC 61097-2}
  battery.soak_c@class-1: {applies: [class-1], value: -40, standing: unconfirmed, source: Recalled from IEC 61097-2}
  battery.soak_c@class-0: {applies: [class-0], value: -55, standing: laboratory}
  battery.soak_h: {value: 10, standing: unconfirmed, source: "Recalled from IEC 61097-2: 10 to 16 h"}
  battery.wait_h: {value: 0.5, standing: unconfirmed, source: Recalled from IEC 61097-2}
  battery.check_every_h: {value: 6, standing: unconfirmed, source: Recalled from IEC 61097-2}
  soak.visit_every_s:
    {applies: [not homing-only], value: 600, standing: laboratory, source: How often a long test listens for homer and AIS}
  soak.visit_every_s@homing-only: {applies: [homing-only], value: 180, standing: laboratory}
  soak.modulation_every_s:
    {applies: [homing], value: 900, standing: laboratory, source: How often a long test measures the homer's modulation}
  nightly.soak_h: {value: 1, standing: laboratory}
  pattern.step_deg: {value: 10, standing: laboratory}
  pattern.hand_step_deg: {value: 30, standing: unconfirmed, source: "For a table turned by hand. Recalled from IEC 61097-2"}
  pattern.burst_step_deg: {value: 30, standing: unconfirmed, source: Recalled from IEC 61097-2 and C/S T.007}
  pattern.elevations_deg:
    {value: [[5, 10, 15, 20]], standing: unconfirmed, source: "Recalled from IEC 61097-2: the best of these is used"}
  homing.start_s: {applies: [not t018], value: 5, standing: laboratory, source: The least wait after activation}
  homing.mask:
    value: [[12500, 25000, -25, -25], [25000, 250000, -30, -30]]
    standing: laboratory
    source: "47 CFR 80.211(e): from and to Hz, from and to dB below the mean power"
  homing.spurious_bands_hz:
    value: [[108e6, 137e6], [156e6, 162e6], [406.0e6, 406.1e6], [450e6, 470e6]]
    standing: unconfirmed
    source: "TCN 68-200:2001 A.6; recalled from EN 300 066"
  gradient.rate_c_per_h: {applies: [satellite, not class-0], value: 5, standing: standard}
  gradient.rate_c_per_h@class-0: {applies: [satellite, class-0], value: 7, standing: standard}
  gradient.soak_h: {applies: [satellite], value: 2, standing: standard}
  gradient.first_hold_h: {applies: [satellite], value: 1, standing: standard}
  gradient.hold_h: {applies: [satellite], value: 2, standing: standard}
  gradient.settling_s: {applies: [satellite], value: 900, standing: standard}
  extremes.soak_h: {applies: [satellite], value: 2, standing: unconfirmed, source: Recalled from C/S T.007 A.2.1}
  shock.soak_h: {applies: [satellite], value: 2, standing: unconfirmed, source: Recalled from C/S T.007 A.2.2}
  shock.run_h: {applies: [satellite], value: 2, standing: standard}
  mismatch.abuse_s: {applies: [satellite], value: 300, standing: unconfirmed, source: Recalled from C/S T.007 A.3.3}
  self_test.listen_s: {applies: [satellite], value: 130, standing: laboratory, source: Longer than any repetition period}
  eirp.linear_db: {applies: [satellite], value: 10, standing: unconfirmed, source: Recalled from C/S T.007 Annex B}
