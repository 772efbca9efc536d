# Caps on uncertainty are the measurement accuracies recalled from C/S T.008, where one is known.
format: 1
id: T.001
title: C/S T.001 Issue 4 Rev. 12 (2024), first-generation 406 MHz beacons
applies: [t001]

clauses:
  T.001:2.2.1: {requirement: Random repetition period of 47.5 to 52.5 s, procedures: [satellite_signal]}
  T.001:2.2.2: {requirement: Burst length within 1 %, procedures: [satellite_signal]}
  T.001:2.2.3: {requirement: Unmodulated preamble of 160 ms ± 1 %, procedures: [satellite_signal]}
  T.001:2.2.4:
    {requirement: "Message length, bit rate and synchronization", procedures: [satellite_signal], covers: [2.2.4.1, 2.2.4.2]}
  T.001:2.3.1: {requirement: Carrier frequency as set and its stability, procedures: [satellite_signal]}
  T.001:2.3.1-ageing: {requirement: "Within limits after five years, as worked out from declared data", procedures: [ageing]}
  T.001:2.3.2: {requirement: "Power of 35 to 39 dBm, rising in less than 5 ms", procedures: [satellite_signal]}
  T.001:2.3.3:
    requirement: Antenna gain from 10° to 50° elevation, polarization and VSWR
    procedures: [satellite_eirp]
    inspection:
      do: Measure the antenna's VSWR at 406 MHz, or read the maker's data for it and for its polarization.
      passes_if: The VSWR is 1.5:1 or better, and the polarization is linear or right-hand circular.
      observe: [{name: VSWR, id: inspection.vswr, min: 1, max: 1.5}]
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
  T.001:3: {requirement: Both BCH codes match the message, procedures: [satellite_signal], covers: ["3.2"]}
  T.001:3.3:
    requirement: The message is laid out as its protocol prescribes, and agrees with the declaration
    procedures: [satellite_identity]
    every_reading: yes
    covers: [2.2.4.3, 2.2.4.4, Annex A]
  T.001:3.3-protocols:
    requirement: Each protocol has a test variant, and a location protocol is used only with a navigation source
    inspection:
      do: Read the maker's list of protocols, and compare it with the operational Hex IDs that are declared for this test.
      passes_if: Each is declared, and can also be coded as a test. A beacon without navigation offers no location protocol.
      observe: [document number]
  T.001:4.2.1: {requirement: Within limits over its temperature class, procedures: [operating_temperature], every_reading: yes}
  T.001:4.2.1-attended:
    requirement: The load mismatch and the self-test at each end of its temperature class
    procedures: [attended_extremes]
    every_reading: yes
  T.001:4.2.2: {requirement: Within limits through the temperature gradient, procedures: [gradient], every_reading: yes}
  T.001:4.2.3: {requirement: Within limits after a 30 °C thermal shock, procedures: [thermal_shock], every_reading: yes}
  T.001:4.3: {requirement: Tested for the shock and vibration of its use, includes: [MSC.471:A2.6.2]}
  T.001:4.5.1:
    requirement: Within limits at its lowest temperature for 48 h, or for the declared lifetime if that is longer
    procedures: [battery_life]
    every_reading: yes
  T.001:4.5.3: {requirement: No homing signal during a 406 MHz burst, procedures: [timing]}
  T.001:4.5.4:
    requirement: A self-test is one marked burst within limits and a brief homing signal, and raises no alert
    procedures: [self_test]
    every_reading: yes
  T.001:4.5.4-indications:
    requirement: The self-test has its own control, shows its progress and result, warns of a low battery and ends by itself
    inspection:
      do: >-
        Inside the shielded room, start the self-test and hold its control for 2 min. Repeat it with a fault and with a
        used battery, as the maker describes.
      passes_if: >-
        It has a switch position of its own and runs once. It shows distinctly that it began, that power goes out on 406
        and 121.5 MHz, pass or fail, and a battery that may not last. It ends by itself, and nothing starts it automatically.
  T.001:4.5.4-gnss:
    applies: [gnss-self-test]
    requirement: The GNSS self-test is deliberate, limited in time and number, and shows its result
    inspection:
      do: Start the GNSS self-test with and without a GNSS signal, and once more after the last that is allowed. Read the manual.
      passes_if: >-
        It takes a separate, deliberate action, shows pass or fail, and ends by itself in the declared time. Once the number
        is used up it shows that, and neither transmits nor runs the receiver. The manual explains it with a warning; the
        beacon's labels do not.
  T.001:4.5.5:
    requirement: The position is default until a fix, is accurate and renewed, is held for 4 h and is cleared at activation
    procedures: [gnss, gnss_updates, gnss_hold]
    covers: [4.5.5.1, 4.5.5.2]
  T.001:4.5.5.3:
    requirement: The receiver works worldwide, checks itself, starts cold and searches for as long as is prescribed
    covers: [4.5.5.4]
    inspection:
      do: Read the receiver's data sheet and the maker's description of its timing.
      passes_if: >-
        It works worldwide in WGS 84 or GTRF, keeps back a fix that fails its checks, and forgets all at each activation.
        It searches for 10 min at first and 90 s each later time, sends the best fix of 10 s, and rests for 265 to 900 s.
      observe: [document number]
  T.001:4.5.6: {requirement: The first burst comes at least one repetition period after activation, procedures: [satellite_signal]}
  T.001:4.5.6-controls:
    requirement: Once active, no control but Off or Reset changes or stops the bursts
    inspection:
      do: Inside the shielded room, with a 406 MHz receiver running, hold each other control of the active beacon, and all together.
      passes_if: The bursts go on, never closer than 47.5 s, and none is marked as a self-test.
  T.001:4.5.7:
    applies: [return-link]
    requirement: The return link is received, shown and acknowledged
    covers: [4.5.7.1, 4.5.7.3, 4.5.7.4, 4.5.7.5]
    inspection:
      do: >-
        Inside the shielded room, code the beacon with the RLS test protocol and activate it under a GNSS simulator. Send a
        reply for another Hex ID, then for its own. Run the self-test, repeat under another protocol, and read the manual.
      passes_if: >-
        Request and reply have distinct indications that are visible in sunlight and stay on. Only its own reply is shown, and
        bits 111 and 112 then change for good. The self-test shows that RLS is enabled and lights both; under another protocol
        both stay dark. The receiver favours the provider's satellites, and the manual explains the service.
      observe:
        - {name: delay of the request's indication (s), id: inspection.request_shown_s, unit: s, max: 5}
        - {name: delay of the reply's indication (s), id: inspection.reply_shown_s, unit: s, max: 5}
        - {name: delay of the acknowledgement (s), id: inspection.acknowledged_s, unit: s, max: 60}
  T.001:4.5.7.2:
    applies: [return-link]
    requirement: The receiver listens for a reply on the prescribed schedule
    covers: [4.5.7.2.1, 4.5.7.2.2]
    inspection:
      do: Send no reply, and log the receiver's supply for 6 h. `epirb-bench decode` gives the Hex ID's minute, Moffset.
      passes_if: It listens from activation, and then in each hour from Moffset, by a clock within 3 s of UTC.
      observe:
        - {name: first time listening (min), id: inspection.first_listening_s, unit: s, min: 30 min}
        - {name: shortest later time listening (min), id: inspection.later_listening_s, unit: s, min: 15 min}
  T.001:4.5.8:
    requirement: The outside is marked with model, maker, certificate number, Hex ID, temperature range and lifetime
    inspection:
      do: Read the labels on the outside of the beacon, and copy its Hex ID.
      passes_if: >-
        All six are marked indelibly, and are as declared. A return-link beacon also says whether RLS is enabled, and which
        indicators are its own.
      observe: [Hex ID]

not_covered:
  T.001:2.3.3-elevations:
    requirement: Antenna gain from 5° to 10° and from 50° to 60°, and in a second configuration
    why: The pattern is taken in one configuration, at the elevations recalled from C/S T.007.
  T.001:2.3.7-phases:
    requirement: Every phase of a mismatch up to 3:1
    why: One 3:1 load is fitted, at ambient.
  T.001:4.5.5.3-worldwide:
    requirement: Position coding in every hemisphere
    why: The bench has one point or track.
  T.001:4.5.5.4-updates:
    applies: [user-location]
    requirement: Updates of a user-location position
    why: Its steps of 4′ are too coarse to show them on a drifting track.
  T.001:4.5.5.5:
    requirement: An external navigation input, where there is one
    why: The bench gives no navigation sentences.
  T.001:4.5.9:
    requirement: A voice transceiver on the beacon's battery, where there is one
    why: The battery test does not run one.

not_binding:
  "2.1": It names the parts that the next paragraphs specify.
  "3.4": Only an ELT(DT) cancels an alert in this generation.
  "4.1": It says that national standards may ask more.
  "4.4": It leaves other environmental tests to national authorities.
  4.5.2: It leaves installation and maintenance to national authorities.
  4.5.5.6: It is for an ELT(DT).
  4.5.6.1: It is for an ELT(DT).
  4.5.10: It is for an ELT(DT) that withstands a crash.
  4.5.11: It is for an ELT(DT) combined with an automatic ELT.

limits:
  406.period_s: {clauses: [T.001:2.2.1], min: 47.5, max: 52.5, standing: standard, max_uncertainty: 0.1}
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
     max_uncertainty: 100}
  406.frequency_hz@channel-b:
    {clauses: [T.001:2.3.1], applies: [channel-b], about: nominal_hz, within: 2 kHz, standing: standard,
     max_uncertainty: 100}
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
  self_test.homer_heard: {applies: [homing], clauses: [T.001:4.5.4], one_of: [yes], standing: standard}
  self_test.homer_s:
    {applies: [homing], clauses: [T.001:4.5.4], max: 3, standing: laboratory, source: The text gives no length; this is that of C/S T.018}
  gnss_self_test.bursts: {applies: [gnss-self-test], clauses: [T.001:4.5.4], one_of: [1], standing: standard}
  gnss_self_test.has_position: {applies: [gnss-self-test], clauses: [T.001:4.5.4], one_of: [yes], standing: standard}
  gnss_self_test.beyond_declared_s: {applies: [gnss-self-test], clauses: [T.001:4.5.4], max: 0, standing: standard, max_uncertainty: 2}
  406.default_before_fix: {clauses: [T.001:4.5.5], one_of: [yes], standing: standard}
  406.cold_start: {clauses: [T.001:4.5.5], one_of: [yes], standing: standard}
  406.position_kept: {clauses: [T.001:4.5.5], one_of: [yes], standing: standard}
  406.update_interval_s:
    {applies: [not user-location], clauses: [T.001:4.5.5], max: 990, standing: standard, max_uncertainty: 60,
     source: "4.5.5.4: a rest of 15 min, and an attempt of 90 s"}
  406.position_held_s: {clauses: [T.001:4.5.5], min: 235 min, max: 245 min, standing: standard, max_uncertainty: 90}
  406.declared_fields: {clauses: [T.001:3.3], one_of: [correct], standing: standard}
  inspection.label_hex_id: {clauses: [T.001:4.5.8], same_as: decoded, standing: standard}
  ageing.offset_hz: {applies: [not channel-c], clauses: [T.001:2.3.1-ageing], min: -5 kHz, max: 5 kHz, standing: standard}
  ageing.offset_hz@channel-c: {applies: [channel-c], clauses: [T.001:2.3.1-ageing], min: -5 kHz, max: 2 kHz, standing: standard}
  ageing.residual:
    {applies: [tcxo], clauses: [T.001:2.3.1-ageing], max: 3e-9, otherwise: inconclusive, standing: standard,
     source: "C/S IP (TCXO) 4.1. A beacon that misses the fast track may still pass its point-by-point analysis"}
  ageing.slope_per_min@steady:
    {applies: [tcxo], clauses: [T.001:2.3.1-ageing], when: {temperature: steady}, min: -1e-9, max: 1e-9, otherwise: inconclusive,
     standing: standard, source: C/S IP (TCXO) 4.2 and 4.3}
  ageing.slope_per_min@changing:
    {applies: [tcxo], clauses: [T.001:2.3.1-ageing], when: {temperature: changing}, min: -2e-9, max: 2e-9, otherwise: inconclusive,
     standing: standard, source: C/S IP (TCXO) 4.2 and 4.3}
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
  ageing.residual: {value: 0.2e-9, standing: standard, source: C/S IP (TCXO) 4.1}
  ageing.slope_per_min: {value: 0.1e-9, standing: standard, source: C/S IP (TCXO) 4.2}
  shock.step_c: {value: 30, standing: standard}
  eirp.range:
    value: [[10, 32, 43], [20, 32, 43], [30, 32, 43], [40, 32, 43], [50, 32, 43]]
    standing: unconfirmed
    source: "Recalled from C/S T.007 Annex B: elevation in degrees, lowest and highest dBm"
  eirp.gain_range_dbi: {value: [[-3, 4]], standing: standard}
