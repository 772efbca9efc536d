# A second-generation float-free EPIRB, with the test flag set.
maker: Example
model: Virtual second-generation EPIRB
serial: SIM-406-2
firmware: 1.10
satellite:
  generation: 2
  frequency_hz: 406.05 MHz
  hex_id: 9D14BB844D2937503B484D2
  operational_hex_ids: [9D14BB844D2137503B484D2]
  oscillator: {ageing: 2 ppm}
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
