format: 1
id: M.693-1
title: Recommendation ITU-R M.693-1 (2012), Annex 1, with ITU-R M.493-14 (2015)
applies: [dsc]

clauses:
  M.693-1:1-locating:
    requirement: Sends DSC alerts and has a radar SART (ITU-R M.628) for locating
    inspection:
      do: Check that a search and rescue radar transponder is fitted, and read its test report.
      passes_if: The SART is there and its report shows that it meets ITU-R M.628.
      observe: [SART model, report number]
  M.693-1:1-battery:
    requirement: Battery for at least 48 h, or for the declared lifetime if that is longer
    procedures: [battery_life]
    every_reading: yes
  M.693-1:1-temperature:
    requirement: Operates from −20 to +55 °C
    procedures: [operating_temperature]
    every_reading: yes
  M.693-1:1-icing:
    requirement: Operates when iced
    inspection:
      do: Spray the beacon with water below freezing until it is coated in ice, then activate it.
      passes_if: It can be activated, and its antenna stays upright.
      observe: [{name: ice thickness (mm), id: inspection.ice_m, unit: m, above: 0, standing: laboratory, source: The standard gives no number}]
      check_after: yes
  M.693-1:1-wind:
    requirement: Operates in a relative wind of up to 100 kn
    inspection:
      do: Expose the mounted and the deployed beacon to a wind of 100 kn.
      passes_if: It stays in its mounting and nothing is damaged.
      observe: [{name: wind speed (kn), id: inspection.wind_kn, unit: kn, min: 100}]
      check_after: yes
  M.693-1:1-stowage:
    requirement: Operates after stowage from −30 to +65 °C
    procedures: [stowage]
    every_reading: yes
  M.693-1:2-emission:
    requirement: 156.525 MHz, class G2B
    procedures: [dsc_signal]
  M.693-1:2-tolerance:
    requirement: Frequency within 10 ppm
    procedures: [dsc_signal]
  M.693-1:2-bandwidth:
    requirement: Necessary bandwidth less than 16 kHz
    procedures: [dsc_signal]
  M.693-1:2-antenna:
    requirement: Vertically polarized, omnidirectional in azimuth, and high enough for sea area A1
    procedures: [pattern]
    inspection:
      do: Float the beacon and measure the height of its antenna above the water.
      passes_if: The maker's range calculation for that height reaches the edge of sea area A1.
      observe: [{name: antenna height (m), id: inspection.antenna_height_m, unit: m, above: 0, standing: laboratory, source: The standard gives no number}]
  M.693-1:2-power:
    requirement: At least 100 mW
    procedures: [dsc_signal]
  M.693-1:3-format:
    requirement: An M.493 distress call with nature 112, subsequent communication 126, and position and time or their fillers
    procedures: [dsc_signal]
  M.693-1:3-bursts:
    requirement: Five sequences a burst, the next burst after (240 + 10 N) s ± 5 %, N = 0, 1, 2…
    procedures: [dsc_signal, dsc_schedule]

limits:
  dsc.present: {one_of: [yes], standing: standard}
  battery.life_h: {clauses: [M.693-1:1-battery], min: 48, standing: standard}
  battery.beyond_declared_h: {min: 0, standing: laboratory, source: The maker's declaration}
  dsc.mark_hz: {clauses: [M.693-1:2-emission], min: 1290, max: 1310, standing: standard, max_uncertainty: 3}
  dsc.space_hz: {clauses: [M.693-1:2-emission], min: 2090, max: 2110, standing: standard, max_uncertainty: 3}
  dsc.bit_rate_hz:
    {clauses: [M.693-1:2-emission], min: 1199.964, max: 1200.036, standing: standard, max_uncertainty: 0.018}
  dsc.index: {clauses: [M.693-1:2-emission], min: 1.8, max: 2.2, standing: standard, max_uncertainty: 0.1}
  dsc.frequency_hz:
    {clauses: [M.693-1:2-tolerance], about: nominal_hz, within_ratio: 10 ppm, standing: standard, max_uncertainty: 160}
  dsc.bandwidth_hz:
    {clauses: [M.693-1:2-bandwidth], below: 16 kHz, standing: standard, max_uncertainty: 800,
     source: The 99 % occupied bandwidth stands for the necessary bandwidth}
  pattern.vertical_ratio_db:
    {clauses: [M.693-1:2-antenna], min: 10, when: {signal: dsc}, standing: laboratory, max_uncertainty: 6,
     source: The standard gives no number}
  pattern.variation_db:
    {clauses: [M.693-1:2-antenna], max: 6, when: {signal: dsc}, standing: laboratory, max_uncertainty: 6,
     source: The standard gives no number}
  dsc.power_dbm:
    {clauses: [M.693-1:2-power], min: 100 mW, standing: standard, max_uncertainty: 0.75,
     remark: A ship-to-shore alert from the edge of sea area A1 needs 6 W.}
  dsc.format: {clauses: [M.693-1:3-format], one_of: [112], standing: standard}
  dsc.mmsi: {clauses: [M.693-1:3-format], same_as: declared, standing: standard}
  dsc.nature: {clauses: [M.693-1:3-format], one_of: [112], standing: standard}
  dsc.subsequent: {clauses: [M.693-1:3-format], one_of: [126], standing: standard}
  dsc.position_valid: {clauses: [M.693-1:3-format], one_of: [yes], standing: standard}
  dsc.time_valid: {clauses: [M.693-1:3-format], one_of: [yes], standing: standard}
  dsc.ecc_valid: {clauses: [M.693-1:3-format], one_of: [yes], standing: standard}
  dsc.streams_agree: {clauses: [M.693-1:3-format], one_of: [yes], standing: standard}
  dsc.framing_valid: {clauses: [M.693-1:3-format], one_of: [yes], standing: standard}
  dsc.sequences: {clauses: [M.693-1:3-bursts], one_of: [5], standing: standard}
  dsc.interval_s:
    {clauses: [M.693-1:3-bursts], about: nominal_s, within_ratio: 5 %, standing: standard, max_uncertainty: 2,
     source: "N counts from 0, as in M.693-1 (IMO A.805 counts from 1). That it runs start to start is unconfirmed"}

parameters:
  dsc.channel_hz: {value: 156525000, standing: standard}
  dsc.interval_s: {value: 240, standing: standard}
  dsc.interval_step_s: {value: 10, standing: standard}
  dsc.bursts: {value: 6, standing: laboratory, source: The windows overlap; fewer than five bursts pass a fixed 250 s timer}
  stowage.cold_c: {value: -30, standing: standard}
  stowage.hot_c: {value: 65, standing: standard}
