# The type approval methods of C/S T.021 are not known to this project. Caps on uncertainty are the laboratory's.
format: 1
id: T.018
title: C/S T.018 Issue 1 Rev. 12 (2024), second-generation 406 MHz beacons
applies: [t018]

clauses:
  T.018:2.2.1: {requirement: "Burst schedule of 5 s, 30 s and 120 s stages", procedures: [satellite_signal]}
  T.018:2.2.2: {requirement: Burst length of 1000 ms ± 1 ms, procedures: [satellite_signal]}
  T.018:2.2.3: {requirement: Spreading code and preamble, procedures: [satellite_signal], covers: [2.2.4, 2.2.7]}
  T.018:2.3.1:
    {requirement: "Carrier frequency as set, chip rate and their stability", procedures: [satellite_signal], covers: [2.3.1.2]}
  T.018:2.3.1.1-ageing: {requirement: "On frequency after five years, as worked out from declared data", procedures: [ageing]}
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
  T.018:2.4.1: {requirement: "Power rise and fall, and power just outside a burst", procedures: [satellite_signal]}
  T.018:2.4.1-between: {requirement: At most −10 dBm in the band from the first burst to the second, procedures: [between_bursts]}
  T.018:2.4.2: {requirement: EIRP from 10° to 85° elevation, procedures: [satellite_eirp]}
  T.018:2.4.3:
    requirement: Antenna polarization and VSWR
    inspection:
      do: Read the maker's antenna data; on a detachable or remote antenna, measure the VSWR at its feed.
      passes_if: The polarization is linear or right-hand circular, and such a VSWR is 1.5:1 or better.
  T.018:3: {requirement: The BCH code matches the message, procedures: [satellite_signal], covers: [2.2.5, 2.2.6, "3.1", "3.5"]}
  T.018:3.2:
    requirement: The message is laid out as prescribed, and agrees with the declared homer, AIS identity and return link
    procedures: [satellite_identity]
    every_reading: yes
    covers: ["3.3"]
  T.018:3.4: {requirement: The rotating fields come in the order for its kind of beacon, procedures: [rotating_fields]}
  T.018:3.6:
    requirement: Its certificate and serial numbers are unique and cannot be erased, and a user cannot choose the test protocol
    inspection:
      do: Read the maker's description of how beacons are numbered and coded.
      passes_if: No pair of numbers is used twice or can be deleted, and only the maker's tools set the test protocol.
      observe: [document number]
  T.018:4.2.1: {requirement: Within limits over its temperature class, procedures: [operating_temperature], every_reading: yes}
  T.018:4.2.1-attended:
    requirement: The load mismatch and the self-test at each end of its temperature class
    procedures: [attended_extremes]
    every_reading: yes
  T.018:4.2.2: {requirement: Within limits through the temperature gradient, procedures: [gradient], every_reading: yes}
  T.018:4.2.3: {requirement: Within limits after a 50 °C thermal shock, procedures: [thermal_shock], every_reading: yes}
  T.018:4.5.1:
    requirement: Within limits at its lowest temperature for 48 h, or for the declared lifetime if that is longer
    procedures: [battery_life]
    every_reading: yes
    covers: ["1.5"]
  T.018:4.5.1.1:
    requirement: That holds with the battery's losses taken off, and 65 % on top of all but self-discharge
    procedures: [battery_life]
    includes: [T.018:4.5.1]
  T.018:4.5.3: {requirement: "Homing and AIS start in time, and never during a 406 MHz burst", procedures: [timing]}
  T.018:4.5.4:
    requirement: A self-test is one short burst of each signal at full power, 406 MHz last and on its own code, and raises no alert
    procedures: [self_test, self_test_order]
    every_reading: yes
    covers: [4.5.4.1]
  T.018:4.5.4-indications:
    requirement: The self-test has its own control, shows its start and result in time, and ends by itself
    inspection:
      do: Inside the shielded room, start the self-test and hold its control for 2 min. Repeat it with a fault, as the maker describes.
      passes_if: >-
        It has a switch or position of its own and runs once. It shows distinctly that it began, that power goes out on each
        frequency, pass or fail, and any return link that is enabled. It ends by itself, and nothing starts it automatically.
      observe:
        - {name: time until the start is shown (s), id: inspection.self_test_shown_s, unit: s, max: 2}
        - {name: time until the result is shown (s), id: inspection.self_test_result_s, unit: s, max: 15}
  T.018:4.5.4.2:
    applies: [gnss-self-test]
    requirement: The GNSS self-test is deliberate, limited in time and number, and shows its result
    inspection:
      do: Start the GNSS self-test with and without a GNSS signal, and once more after the last that is allowed.
      passes_if: >-
        It takes a separate, deliberate action and ends in the declared time. It shows that it is running, pass or fail, and
        that the number is used up.
  T.018:4.5.5:
    requirement: A position by the first burst after 2 min, accurate and fresh in the bursts sampled, with true elapsed times
    procedures: [gnss, gnss_updates]
    covers: [4.5.5.1]
  T.018:4.5.5.2:
    requirement: The receiver works worldwide, checks itself, starts cold and searches for as long as is prescribed
    inspection:
      do: Read the receiver's data sheet and the maker's description of its timing.
      passes_if: >-
        It works worldwide within 10 cm of the ITRF, keeps back a fix that fails its checks, and forgets all at each activation.
        It runs for the first 30 min with a fix each second, and later searches for 90 s at least every 15 min. It sends the
        dilution of precision that it has, and no altitude without a 3D fix.
      observe: [document number]
  T.018:4.5.6:
    requirement: It is switched by hand, shows activation at once, and no other control changes or stops the bursts
    includes: [MSC.471:A2.3.1]
    inspection:
      do: >-
        Inside the shielded room, with a 406 MHz receiver running, activate the beacon. Then hold each control but Off, Reset
        and Cancel, and all together.
      passes_if: Activation is shown on the beacon and on any remote control. The bursts go on, and never come early.
      observe: [{name: time until activation is shown (s), id: inspection.activation_shown_s, unit: s, max: 1}]
  T.018:4.5.7:
    requirement: Cancellation takes two actions on its own control, sends ten messages, then stops
    procedures: [cancellation]
    covers: [4.5.7.3]
    inspection:
      do: >-
        Inside the shielded room, with a 406 MHz receiver running, cancel an alert and activate again meanwhile. Then try to
        cancel 2 min and 4 min after switching off.
      passes_if: >-
        It has a guarded control of its own, takes two actions, and is shown. Activation ends it and starts the alert afresh.
        After switching off it works for 180 s and no longer.
  T.018:4.5.9:
    applies: [return-link, not two-way]
    requirement: The return link is received, shown and acknowledged
    covers: [4.5.9.1, 4.5.9.3, 4.5.9.4, 4.5.9.5]
    inspection:
      do: >-
        Inside the shielded room, activate the beacon under a GNSS simulator. Send a reply for another Hex ID, then for its own.
        Repeat with the return link disabled, and read the manual.
      passes_if: >-
        Request and reply have distinct indications that are visible in sunlight and stay on. Only its own reply is shown, and
        field 2 then acknowledges it for good. Disabled, both stay dark. The receiver favours the provider's satellites, and the
        manual explains the service.
      observe:
        - {name: delay of the request's indication (s), id: inspection.request_shown_s, unit: s, max: 5}
        - {name: delay of the reply's indication (s), id: inspection.reply_shown_s, unit: s, max: 5}
        - {name: delay of the acknowledgement (s), id: inspection.acknowledged_s, unit: s, max: 254}
  T.018:4.5.9.2:
    applies: [return-link, not two-way]
    requirement: The receiver listens for a reply on the prescribed schedule
    covers: [4.5.9.2.1, 4.5.9.2.2]
    inspection:
      do: Send no reply, and log the receiver's supply for 6 h. `epirb-bench decode` gives the Hex ID's minute, Moffset.
      passes_if: It listens from activation, and then in each hour from Moffset, by a clock within 3 s of UTC.
      observe:
        - {name: first time listening (min), id: inspection.first_listening_s, unit: s, min: 30 min}
        - {name: shortest later time listening (min), id: inspection.later_listening_s, unit: s, min: 15 min}
  T.018:4.5.10:
    requirement: A separate indication warns that the battery may not last
    inspection:
      do: Run the self-test with a fresh battery, and with one that is used as far as the maker's threshold.
      passes_if: Only the used one gives the warning, apart from pass and fail. A rechargeable battery asks for charge by itself.
  T.018:4.5.11:
    requirement: The outside is marked with the 23 Hex ID, temperature range and lifetime
    inspection:
      do: Read the labels on the outside of the beacon, and copy its Hex ID.
      passes_if: >-
        All three are marked durably and are as declared, the Hex ID in groups of six. A return-link beacon also says whether
        RLS is enabled, and which indicators are its own.
      observe: [Hex ID]
  T.018:4.5.12:
    requirement: It has a user's manual and the data for type approval
    covers: [4.5.13]
    inspection:
      do: Compare the manual and the maker's data with the lists in C/S T.021 Annexes G and H.
      passes_if: Nothing that they list is missing.
      observe: [document number]
  T.018:4.5.17:
    applies: [two-way]
    requirement: Two-way questions are put, answered and acknowledged, and the exchange is shown
    covers: [4.5.17.1, 4.5.17.2, 4.5.17.2.1, 4.5.17.2.2, 4.5.17.4, 4.5.17.5]
    inspection:
      do: >-
        Inside the shielded room, activate the beacon under a GNSS simulator with a 406 MHz receiver running. Answer four initial
        questions; send follow-on ones for another Hex ID and for its own, and acknowledge each answer. Read the manual.
      passes_if: >-
        Questions come one at a time, follow-on ones first. Each answer is in the next field 4, in turn if there are over three,
        until it is acknowledged. Request and reply have indications of their own that are visible in sunlight, for its own Hex
        ID only. The user is told when the service is disabled, and the manual explains it.
      observe:
        - {name: delay of the request's indication (s), id: inspection.two_way_request_shown_s, unit: s, max: 5}
        - {name: delay of the reply's indication (s), id: inspection.two_way_reply_shown_s, unit: s, max: 5}
  T.018:4.5.17.3:
    applies: [two-way]
    requirement: The receiver listens for two-way messages on the prescribed schedule
    covers: [4.5.17.3.1, 4.5.17.3.2]
    inspection:
      do: Log the receiver's supply for 6 h. `epirb-bench decode` gives the Hex ID's minute, Moffset.
      passes_if: It listens from activation, and then in each hour from Moffset, by a clock within 3 s of UTC.
      observe:
        - {name: first time listening (min), id: inspection.two_way_listening_s, unit: s, min: 60 min}

not_covered:
  T.018:2.3.4-phases:
    requirement: Every phase of a mismatch up to 3:1
    why: One 3:1 load is fitted, at ambient.
  T.018:2.4.1-later:
    requirement: At most −10 dBm throughout the time between later bursts
    why: A pause of 30 s or more is too long for one capture, so only its ends are measured.
  T.018:3.7:
    requirement: A programming adapter, where one is offered
    why: The beacon is tested with its own identity only.
  T.018:4.1:
    requirement: Detection and location by the satellite system
    why: Nothing leaves the shielded room.
  T.018:4.5.3-status:
    requirement: The message reports a homer that has failed
    why: The bench cannot make the homer fail.
  T.018:4.5.5.2-statistics:
    requirement: Altitude within 50 m, the 95 % figures, and coding in every hemisphere
    why: The bench has one point or track, without a height, and makes few activations.
  T.018:4.5.5.4:
    requirement: An external navigation input, where there is one
    why: The bench gives no navigation sentences.

not_binding:
  "1.3": It names the types and classes of beacon.
  "1.4": It names the optional features.
  "2.1": It describes one possible transmitter.
  "2.5": It is kept for a 406 MHz homing signal, which is not yet specified.
  "4.3": It leaves shock and vibration to national authorities.
  "4.4": It leaves other environmental tests to national authorities.
  4.5.2: It leaves installation and maintenance to national authorities.
  4.5.5.3: It is for an ELT(DT).
  4.5.6.1: It is for an ELT(DT).
  4.5.7.1: It is for ELTs.
  4.5.7.2: It is for an ELT(AP).
  4.5.8: Its footnote says that no way to verify registration is specified yet.
  4.5.14: It is for an ELT(DT).
  4.5.15: It is for an ELT(DT) that withstands a crash.
  4.5.16: It is for an ELT(DT) combined with an automatic ELT.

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
  406.power_between_dbm: {clauses: [T.018:2.4.1-between], max: -10, standing: standard}
  406.power_dbm:
    {when: {load: matched, power_declared: yes}, about: nominal_dbm, within: 3, otherwise: inconclusive,
     standing: laboratory, remark: It is compared with the declared power.,
     source: "T.018 limits only the EIRP, which is in doubt at a power far from the declared one"}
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
  self_test.homer_heard: {applies: [homing], clauses: [T.018:4.5.4], one_of: [yes], standing: standard}
  self_test.homer_s: {applies: [homing], clauses: [T.018:4.5.4], max: 3, standing: standard}
  self_test.homer_dbm:
    {applies: [homing], clauses: [T.018:4.5.4], min: 25 mW, standing: laboratory, max_uncertainty: 0.75,
     source: '"Full power" is read as the least that the active homer may have'}
  self_test.ais_s: {applies: [ais], clauses: [T.018:4.5.4], max: 3, standing: standard, max_uncertainty: 0.3}
  self_test.in_order: {clauses: [T.018:4.5.4], one_of: [yes], standing: standard}
  self_test.cycle_s: {clauses: [T.018:4.5.4], max: 15, standing: standard}
  self_test.rotating_field: {clauses: [T.018:4.5.4], same_as: declared, standing: standard}
  gnss_self_test.bursts: {applies: [gnss-self-test], clauses: [T.018:4.5.4], one_of: [1], standing: standard}
  gnss_self_test.has_position: {applies: [gnss-self-test], clauses: [T.018:4.5.4], one_of: [yes], standing: standard}
  gnss_self_test.beyond_declared_s: {applies: [gnss-self-test], clauses: [T.018:4.5.4], max: 0, standing: standard, max_uncertainty: 2}
  406.default_before_fix: {clauses: [T.018:4.5.5], one_of: [yes], standing: standard}
  406.cold_start: {clauses: [T.018:4.5.5], one_of: [yes], standing: standard}
  406.position_kept: {clauses: [T.018:4.5.5], one_of: [yes], standing: standard}
  406.late_defaults: {clauses: [T.018:4.5.5], one_of: [0], standing: standard}
  406.fresh_fixes: {clauses: [T.018:4.5.5], one_of: [correct], standing: standard}
  406.elapsed_times: {clauses: [T.018:4.5.5], one_of: [correct], standing: standard, source: Also 4.5.6 and Table 3.3}
  406.update_interval_s:
    {clauses: [T.018:4.5.5], max: 990, standing: standard, max_uncertainty: 60, source: "A rest of 15 min, and an attempt of 90 s"}
  406.declared_fields: {clauses: [T.018:3.2], one_of: [correct], standing: standard}
  406.rotating_fields: {clauses: [T.018:3.4], same_as: declared, standing: standard}
  cancellation.messages: {clauses: [T.018:4.5.7], one_of: [10], standing: standard}
  cancellation.first_s: {clauses: [T.018:4.5.7], max: 5, standing: standard, max_uncertainty: 1.5}
  cancellation.interval_s: {clauses: [T.018:4.5.7], min: 9.5, max: 10.5, standing: standard, max_uncertainty: 0.15}
  cancellation.content: {clauses: [T.018:4.5.7], one_of: [correct], standing: standard}
  battery.loss_factor:
    {clauses: [T.018:4.5.1.1], min: 1.65, otherwise: inconclusive, standing: standard}
  inspection.label_hex_id: {clauses: [T.018:4.5.11], same_as: decoded, standing: standard}
  ageing.offset_hz: {clauses: [T.018:2.3.1.1-ageing], min: -1200, max: 1200, standing: standard}
  406.first_position_s:
    {clauses: [T.018:4.5.5], max: 155, standing: standard, source: 2 min and the longest interval of that stage}

parameters:
  406.channels_hz: {value: [[406050000]], standing: standard}
  406.mask:
    value: [[0, 40000, -20, -20], [40000, 50000, -35, -40], [50000, 100000, -40, -40]]
    standing: standard
    source: "Figure 2-5: from and to Hz, from and to dBc"
  406.band_hz: {value: 50000, standing: standard}
  406.schedule@two-way:
    {applies: [two-way], value: [[5, 4.8, 5.0], [119, 25, 35], [0, 115, 125]], standing: standard}
  406.schedule:
    applies: [not two-way]
    value: [[5, 4.8, 5.0], [59, 25, 35], [0, 115, 125]]
    standing: standard
    source: "Stages: number of intervals (0 is without end), shortest and longest in seconds"
  406.warm_up_s: {value: 0, standing: standard}
  406.period_count: {value: 50, standing: standard, source: Intervals of the last stage}
  406.measured_bursts: {value: 115, standing: laboratory, source: Any later ones in the timed series are only timed}
  406.poll_s: {value: 0.02, standing: laboratory, source: How often the analyzer is asked for its trigger when periods are timed}
  406.period_repeats: {value: 0, standing: laboratory}
  homing.start_s: {value: 30, standing: laboratory, source: The least wait after activation; the homer may not start sooner}
  position.due_s: {value: 120, standing: standard, source: Every burst that starts later than this has a position}
  shock.step_c: {value: 50, standing: standard}
  eirp.range:
    value: [[10, 34, 45], [15, 34, 45], [20, 34, 45], [25, 34, 45], [30, 34, 45], [35, 34, 45], [40, 34, 45],
            [45, 34, 45], [50, 34, 45], [55, 34, 44], [60, 34, 44], [65, 33, 44], [70, 33, 44], [75, 33, 44],
            [80, 33, 44], [85, 33, 44]]
    standing: standard
    source: "Table 2.5: elevation in degrees, lowest and highest dBm"
  eirp.low_elevation_deg: {value: 55, standing: standard}
