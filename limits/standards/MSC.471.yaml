format: 1
id: MSC.471
title: IMO Resolution MSC.471(101) (2019), Annex
applies: [satellite]

clauses:
  MSC.471:A1:
    requirement: Has test reports for the general requirements of resolution A.694(17)
    inspection:
      do: Read the beacon's test reports for the general requirements of A.694(17) (IEC 60945).
      passes_if: They cover this model and show no open failure.
      observe: [report number]
  MSC.471:A2.1:
    requirement: The distress alert carries a GNSS position
    procedures: [gnss]
  MSC.471:A2.2:
    requirement: Automatic float-free type, with a reliable mounting and release
    inspection:
      do: Mount the beacon as its manual says and examine the bracket and the release unit.
      passes_if: It is held firmly, and nothing can keep it from floating free once released.
      observe: [release unit model]
  MSC.471:A2.3.1:
    requirement: Guarded against inadvertent activation
    inspection:
      do: Handle, knock and hose the beacon in and out of its bracket as a crew would.
      passes_if: It does not activate.
  MSC.471:A2.3.2:
    requirement: Watertight at 10 m for 5 min, with a 45 °C step on immersion
    inspection:
      do: Warm the beacon to 45 °C above the water, then hold it at the pressure of 10 m depth for at least 5 min.
      passes_if: No water has reached the electrical parts.
      observe:
        - {name: depth (m), id: inspection.immersion_depth_m, unit: m, min: 10}
        - {name: time (min), id: inspection.immersion_s, unit: s, min: 5 min}
        - {name: temperature step (°C), id: inspection.immersion_step_c, unit: °C, min: 45}
      check_after: yes
  MSC.471:A2.3.3:
    requirement: Activates by itself after floating free
    inspection:
      do: Inside the shielded room, release the armed beacon from its bracket into salt water.
      passes_if: It activates with no other action.
      observe: [{name: time to activation (s), id: inspection.activation_s, unit: s}]
      check_after: yes
  MSC.471:A2.3.4:
    requirement: Can be activated and deactivated by hand
    inspection:
      do: Inside the shielded room, switch the beacon on and off by hand several times.
      passes_if: It starts and stops every time.
      check_after: yes
  MSC.471:A2.3.5:
    requirement: Shows that it is emitting
    inspection:
      do: Watch the beacon while it is active and while it is off.
      passes_if: An indicator shows emission, and only then.
  MSC.471:A2.3.6:
    requirement: Floats upright, with positive stability and enough buoyancy
    inspection:
      do: Float the beacon in calm fresh water, turn it on its side and let go.
      passes_if: It rights itself within 2 s and floats upright with its antenna clear of the water.
      observe: [{name: time to right itself (s), id: inspection.righting_s, unit: s, max: 2, standing: unconfirmed, source: Recalled from IEC 61097-2}]
  MSC.471:A2.3.7:
    requirement: Survives a drop of 20 m into water
    inspection:
      do: Drop the beacon into water from 20 m, upright, inverted and on its side.
      passes_if: It is undamaged and has let no water in.
      observe:
        - {name: height (m), id: inspection.drop_height_m, unit: m, min: 20}
        - {name: number of drops, id: inspection.drops, kind: count, min: 3, standing: unconfirmed, source: Recalled from IEC 61097-2}
      check_after: yes
  MSC.471:A2.3.8:
    requirement: Can be tested without using the satellite system
    procedures: [self_test]
    every_reading: yes
  MSC.471:A2.3.9:
    requirement: Highly visible yellow or orange, with retroreflective material
    inspection:
      do: Look at the floating beacon by daylight, and by a torch in the dark.
      passes_if: It is yellow or orange, and has retroreflective material above the water line.
      observe: [colour]
  MSC.471:A2.3.10:
    requirement: Has a buoyant lanyard that cannot be trapped in the ship's structure
    inspection:
      do: Examine how the lanyard is stowed, then pay it out in water.
      passes_if: It floats, can serve as a tether, and stays stowed when the beacon floats free.
      observe: [{name: length (m), id: inspection.lanyard_m, unit: m, above: 0, standing: laboratory, source: The standard gives no number}]
  MSC.471:A2.3.11:
    requirement: Low-duty-cycle light of 0.75 cd in the direction measured, on in darkness, visible to night-vision devices
    procedures: [equipment, light]
    inspection:
      do: Watch the active beacon in darkness, by eye and through each type of night-vision device.
      passes_if: The light flashes and is seen in every case.
      observe: [devices used]
  MSC.471:A2.3.12:
    requirement: Not unduly affected by seawater or oil
    inspection:
      do: Examine the beacon after the salt-mist and oil exposures, or read the materials' test reports.
      passes_if: There is no corrosion, swelling, cracking or loss of markings.
  MSC.471:A2.3.13:
    requirement: Resists prolonged sunlight
    inspection:
      do: Examine the beacon after the solar-radiation exposure, or read the materials' test reports.
      passes_if: Housing, colour and labels have not deteriorated.
  MSC.471:A2.3.14:
    requirement: Has a 121.5 MHz homer
    procedures: [equipment, carrier]
  MSC.471:A2.3.15:
    requirement: Has a GNSS receiver, and shows whether reception is satisfactory
    procedures: [equipment, gnss]
    inspection:
      do: Watch the active beacon with the GNSS signal on, then off.
      passes_if: An indicator tells satisfactory reception from unsatisfactory.
  MSC.471:A2.3.16:
    requirement: Has an AIS locating signal
    procedures: [equipment, ais_signal]
  MSC.471:A2.4:
    requirement: Battery for at least 48 h, or for the declared lifetime if that is longer
    procedures: [battery_life]
    every_reading: yes
  MSC.471:A2.5.1:
    requirement: Operates from −20 to +55 °C
    procedures: [operating_temperature]
    every_reading: yes
  MSC.471:A2.5.2:
    requirement: Operates when iced
    inspection:
      do: Spray the mounted beacon with water below freezing until it is coated in ice, then release and activate it.
      passes_if: It comes free, can be activated, and its antenna stands upright.
      observe: [{name: ice thickness (mm), id: inspection.ice_m, unit: m, above: 0, standing: laboratory, source: The standard gives no number}]
      check_after: yes
  MSC.471:A2.5.3:
    requirement: Operates in a relative wind of up to 100 kn
    inspection:
      do: Expose the mounted and the deployed beacon to a wind of 100 kn.
      passes_if: It stays in its mounting and nothing is damaged.
      observe: [{name: wind speed (kn), id: inspection.wind_kn, unit: kn, min: 100}]
      check_after: yes
  MSC.471:A2.5.4:
    requirement: Operates after stowage from −30 to +70 °C
    procedures: [stowage]
    every_reading: yes
  MSC.471:A2.6.1:
    requirement: Has local manual activation when installed
    inspection:
      do: With the beacon installed, find and try its manual activation.
      passes_if: It can be activated on the spot, whether or not remote activation is fitted.
  MSC.471:A2.6.2:
    requirement: Operates under the shock and vibration met above deck
    inspection:
      do: Run the vibration and shock tests of IEC 60945 on the beacon in its bracket.
      passes_if: It neither activates nor comes loose, and nothing is damaged.
      observe: [test levels]
      check_after: yes
  MSC.471:A2.6.3:
    requirement: Releases itself before a depth of 4 m, at any list or trim
    inspection:
      do: Sink the mounted beacon upright, on each side, end on and inverted.
      passes_if: It floats free before 4 m every time.
      observe: [{name: greatest release depth (m), id: inspection.release_depth_m, unit: m, below: 4}]
  MSC.471:A3.1:
    requirement: A manual alert is started only by a dedicated activator
    inspection:
      do: Work every control of the beacon other than the distress activator.
      passes_if: None starts an alert, and the activator has no other use.
  MSC.471:A3.2:
    requirement: The activator is clearly identified and protected
    inspection:
      do: Examine the distress activator.
      passes_if: It is clearly marked, and a cover or the like guards it.
  MSC.471:A3.3:
    requirement: A manual alert takes at least two independent actions
    inspection:
      do: Count the actions needed to start an alert by hand.
      passes_if: There are at least two, and no one of them alone starts it.
      observe: [the actions]
  MSC.471:A3.4:
    requirement: Does not activate when taken from its bracket by hand
    inspection:
      do: Inside the shielded room, take the dry beacon out of its bracket by hand.
      passes_if: It stays off.
  MSC.471:A4.1:
    requirement: The GNSS fix is updated at least every 5 min
    procedures: [gnss]
  MSC.471:A4.2:
    requirement: A new fix, when first sent on AIS, is within 30 m of the true position at 3 kn drift
    procedures: [gnss]
  MSC.471:A5.1:
    requirement: Controls and indicators are labelled graphically as far as possible
    inspection:
      do: Examine the labels of the controls and indicators.
      passes_if: They can be understood from their pictures and symbols.
  MSC.471:A5.2:
    requirement: Instructions, battery expiry date and identity codes are on the outside
    inspection:
      do: Read the labels on the outside of the beacon, and copy its identities.
      passes_if: Brief operating instructions, the battery's expiry date and the identity codes are there.
      observe:
        - {name: battery expiry date, id: inspection.battery_days, kind: date, min: 0}
        - Hex ID
        - {name: AIS identity, applies: [ais], may_follow: yes}
  MSC.471:B1:
    requirement: Signal and message to the listed clauses of C/S T.001 or C/S T.018
    includes: [T.001, T.018]
  MSC.471:B2:
    requirement: The fixed part of the message is kept in non-volatile memory
    procedures: [satellite_identity]
  MSC.471:B3:
    requirement: Every message carries the beacon's identity, in one of the permitted forms
    procedures: [satellite_identity, operational_coding]
  MSC.471:B4.1:
    requirement: 121.5 MHz transmitting duty of at least 50 %, on for 1.125 s or more and off for 1.125 s or less
    procedures: [keying]
  MSC.471:B4.2:
    requirement: The homing signal is otherwise as in ITU-R M.690, sweeping up or down
    procedures: [sweep]
    includes: [M.690]
  MSC.471:B5.1:
    requirement: AIS signal to the listed clauses of ITU-R M.1371
    includes: [M.1371]
  MSC.471:B5.2:
    requirement: AIS starts after the first 406 MHz message and never clashes with a 406 MHz burst
    procedures: [timing]
  MSC.471:B5.3:
    requirement: AIS interrupts the homer only while its 50 % duty holds
    procedures: [timing]
  MSC.471:B5.4:
    requirement: Message 14 carries the 15 Hex ID, alternating with EPIRB ACTIVE, on AIS 1 and AIS 2
    procedures: [ais_schedule]
  MSC.471:B5.5:
    requirement: AIS shows when its fix is more than 5 min old
    procedures: [gnss]
  MSC.471:C:
    requirement: Cospas-Sarsat type approval (C/S T.007 or T.021)
    inspection:
      do: Read the Cospas-Sarsat type approval certificate, and attach a copy.
      passes_if: It is in force and names this model.
      observe: [certificate number]

not_covered:
  MSC.471:A1-regulations:
    requirement: The Radio Regulations and ITU-R Recommendations, beyond the clauses listed
    why: Only ITU-R M.690 and Annex 9 of M.1371 have clauses here.
  MSC.471:A2.3.11-hemisphere:
    requirement: The light's intensity in every direction above the water
    why: The photodiode sees the light from one direction.

limits:
  406.present: {one_of: [yes], standing: standard}
  ais.present: {one_of: [yes], standing: standard}
  light.present: {one_of: [yes], standing: standard}
  declared.light: {clauses: [MSC.471:A2.3.11], one_of: [yes], standing: standard}
  declared.homing: {clauses: [MSC.471:A2.3.14], one_of: [yes], standing: standard}
  declared.gnss: {clauses: [MSC.471:A2.3.15], one_of: [yes], standing: standard}
  declared.ais: {clauses: [MSC.471:A2.3.16], one_of: [yes], standing: standard}
  406.position_encoded: {clauses: [MSC.471:A2.1, MSC.471:A2.3.15], one_of: [yes], standing: standard}
  ais.position_encoded: {applies: [ais], one_of: [yes], standing: standard}
  406.position_error_m@location:
    {clauses: [MSC.471:A2.1, T.001:4.5.5], applies: [t001, not user-location], max: 500, standing: standard, max_uncertainty: 100,
     source: C/S T.001 4.5.5}
  406.position_error_m@user-location:
    {clauses: [MSC.471:A2.1, T.001:4.5.5], applies: [user-location], max: 5250, standing: standard, max_uncertainty: 500,
     source: C/S T.001 4.5.5}
  406.position_error_m@t018:
    {clauses: [MSC.471:A2.1, T.018:4.5.5], applies: [t018], max: 30, standing: standard, max_uncertainty: 10,
     source: C/S T.018 4.5.5.2}
  light.effective_cd:
    {clauses: [MSC.471:A2.3.11], min: 0.75, standing: standard, max_uncertainty_ratio: 25 %,
     source: That 0.75 cd is the effective (Blondel-Rey) intensity is from a secondary source}
  light.rate_per_min:
    {clauses: [MSC.471:A2.3.11], min: 20, max: 30, standing: unconfirmed, max_uncertainty: 1,
     source: "AS/NZS 4280.1:2017 3.3.3, which follows IEC 61097-2"}
  light.flash_s:
    {clauses: [MSC.471:A2.3.11], max: 0.1, standing: unconfirmed, max_uncertainty: 0.01,
     source: Recalled from IEC 61097-2}
  battery.life_h: {clauses: [MSC.471:A2.4], min: 48, standing: standard}
  battery.beyond_declared_h: {min: 0, standing: standard, source: C/S T.001 2.3.2 and C/S T.018 4.5.1}
  ais.fix_interval_s: {clauses: [MSC.471:A4.1], max: 5 min, standing: standard, max_uncertainty: 15}
  ais.position_error_m: {clauses: [MSC.471:A4.2], max: 30, standing: standard, max_uncertainty: 10}
  inspection.label_hex_id: {clauses: [MSC.471:A5.2], same_as: decoded, standing: standard}
  inspection.label_mmsi: {applies: [ais], clauses: [MSC.471:A5.2], same_as: decoded, standing: standard}
  406.hex_id_retained: {clauses: [MSC.471:B2], same_as: declared, standing: standard}
  406.hex_id: {clauses: [MSC.471:B3], same_as: declared, standing: standard}
  406.coding: {clauses: [MSC.471:B3], one_of: [correct], standing: standard}
  406.operational_hex_id: {clauses: [MSC.471:B3], same_as: declared, standing: standard}
  406.operational_coding: {clauses: [MSC.471:B3], one_of: [correct], standing: standard}
  homing.transmit_duty: {clauses: [MSC.471:B4.1], min: 0.5, standing: standard, max_uncertainty: 0.025}
  homing.on_time_s: {clauses: [MSC.471:B4.1], min: 1.125, standing: standard, max_uncertainty: 0.05}
  homing.off_time_s:
    {clauses: [MSC.471:B4.1], max: 1.125, standing: standard, max_uncertainty: 0.05,
     remark: "The text has the off time shrink as the on time grows, with no figure; only the bound is judged."}
  homing.direction: {clauses: [MSC.471:B4.2], one_of: [up, down], standing: standard}
  timing.ais_start_s: {clauses: [MSC.471:B5.2], above: 0, standing: standard, max_uncertainty: 0.01}
  timing.ais_gap_s: {clauses: [MSC.471:B5.2], above: 0, standing: standard, max_uncertainty: 0.01}
  timing.homer_duty: {clauses: [MSC.471:B5.3], min: 0.5, standing: standard, max_uncertainty: 0.025}
  ais.active_text: {clauses: [MSC.471:B5.4], one_of: [yes], standing: standard}
  ais.hex_id_text: {clauses: [MSC.471:B5.4], one_of: [yes], standing: standard}
  ais.texts_alternate:
    {clauses: [MSC.471:B5.4], one_of: [yes], standing: standard,
     source: "Which channel has which text when is unconfirmed, so any regular alternation passes"}
  ais.stale_after_s: {clauses: [MSC.471:B5.5], max: 5 min, standing: standard, max_uncertainty: 15}
  ais.stale_flag:
    {clauses: [MSC.471:B5.5], one_of: [yes], standing: unconfirmed,
     source: "No coding is named; time stamp 63 is recalled from IEC 61097-2"}

parameters:
  stowage.cold_c: {value: -30, standing: standard}
  stowage.hot_c: {value: 70, standing: standard}
  gnss.drift_kn: {value: 3, standing: standard}
  gnss.observation_s: {value: 1260, standing: laboratory, source: Four of the longest fix intervals allowed}
  position.observation_s: {value: 1260, standing: laboratory, source: Longer than the longest time allowed between updates}
  gnss.denial_s: {value: 480, standing: laboratory}
  timing.record_s: {value: 500, standing: laboratory, source: The longest record of the oscilloscopes supported}
  timing.records: {value: 4, standing: laboratory}
