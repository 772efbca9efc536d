# A 406 MHz beacon with the keys that release 1.1.0 added.
maker: Example
model: Virtual EPIRB
serial: SIM-406-1
lifetime_h: 50
satellite:
  generation: 1
  frequency_hz: 406.031 MHz
  hex_id: 1D1C2468ACFFBFF
  operational_hex_ids: [1D0C9689A4FFBFF]
  return_link: none
  gnss_self_test_s: 120 s
  oscillator:
    kind: tcxo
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
  capacity_mah: 3600
  nominal_capacity_mah: 4000
  operating_a: 55 mA
  shelf_years: 1
  replacement_years: 5
  self_discharge_per_year: 0.5 %
  standby_a: 1e-6
  self_tests: {current_a: 100 mA, duration_s: 15 s, per_year: 12}
  gnss_self_tests: {current_a: 40 mA, duration_s: 120 s, count: 10}
  other_mah: 5
