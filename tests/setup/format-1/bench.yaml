format: 1
laboratory: {name: A laboratory, address: Its address, contact: Its telephone}
place: Room 2
authorized_by: The technical manager
shielding: shielded-room
visa_backend: "@py"
instruments:
  analyzer:
    address: TCPIP::127.0.0.1::5025::SOCKET
    driver: rs-fsw
    serial: "101234"
    calibration_due: 2031-05-01
    timeout_s: 20 s
    external_reference: yes
    damage_dbm: 1 W
    reference_accuracy: 0.01 ppm
    level_accuracy_db: 0.25
    linearity_db: 0.07
  oscilloscope:
    address: TCPIP::127.0.0.1::5026::SOCKET
    calibration_due: 1 May 2031
    channels: {homer: 1, satellite: 2, ais: 3, light: 4}
    time_accuracy: 2 ppm
    linearity_db: 0.2
    candela_per_volt: 4
    light_uncertainty: 8 %
  chamber: {address: "TCPIP::127.0.0.1::5028::SOCKET", calibration_due: 2031-05-01, accuracy_c: 0.3, options: {run_output: 2}}
  supply: {address: "TCPIP::127.0.0.1::5027::SOCKET", calibration_due: 2031-05-01, channels: {beacon: 2, gnss: 1}, auxiliary_v: 12 V}
  positioner: {driver: operator}
power: supply
switch_left_on: yes
paths:
  conducted: {losses: [30 dB, 1.5 dB], uncertainty_db: 0.2, mismatch_db: 0.1}
  radiated: {losses: [2 dB], antenna_factor: 12 dB/m, range_m: 10 m, mast_m: [1, 4], uncertainty_db: 2}
gnss: {latitude_deg: 50.8, longitude_deg: -1.1, uncertainty_m: 2}
limits: [M.690-2, limits.yaml]
decision_rule: guard-band
guard_factor: 0.83
soak: {bursts_per_hour: 20, keep: all, failing_captures: 5}
answers: answers.yaml
notify: ["json://127.0.0.1:9/"]
