# A first-generation float-free EPIRB, coded with a test protocol.
maker: Example
model: Virtual EPIRB
serial: SIM-406-1
firmware: 1.10
satellite:
  generation: 1
  frequency_hz: 406.031 MHz
  hex_id: 1D1C2468ACFFBFF
  message: long
  operational_hex_ids: [1D0C9689A4FFBFF]
  gnss_self_test_s: 120 s
  oscillator:
    ageing: 2 ppm
    residual_limit: 2 ppb
    steady: {limit_per_min: 0.7 ppb, lowest_per_min: -0.1 ppb, highest_per_min: 0.1 ppb}
    changing: {limit_per_min: 1.7 ppb, lowest_per_min: -0.3 ppb, highest_per_min: 0.3 ppb}
homing: {carriers_hz: [121.5 MHz]}
ais: {mmsi: 974001234}
gnss: yes
light: yes
supply: {nominal_v: 9, low_v: 7.65, high_v: 9.9, limit_a: 2}
battery:
  capacity_mah: 3300
  operating_a: 55 mA
  self_discharge_mah: 160
  standby_mah: 20
  self_tests_mah: 40
