# The simulated bench. It is described as a real one would be, but for the addresses.
laboratory:
  name: Simulated laboratory
  address: No such place; nothing in this report was measured on hardware
shielding: shielded-room
instruments:
  analyzer: {calibration_due: 2099-12-31, external_reference: yes, reference_accuracy: 1e-8}
  oscilloscope:
    calibration_due: 2099-12-31
    channels: {homer: 1, satellite: 2, ais: 3, light: 4}
    homer_one_volt_dbm: 17
    candela_per_volt: 4.6
  chamber: {calibration_due: 2099-12-31}
  supply:
    calibration_due: 2099-12-31
    channels: {gnss: 1, beacon: 2, relay: 3}
  positioner: {}
paths:
  conducted:
    losses: [30 dB, cable.csv]
    uncertainty_db: 0.1
  radiated:
    losses: [cable.csv]
    antenna_factor: antenna.csv
    range_m: 3
    uncertainty_db: 0.5
gnss:
  track: drift.csv
