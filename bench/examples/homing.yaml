# A homing beacon on 121.5 and 243 MHz.
maker: Example
model: Virtual homing beacon
serial: SIM-121-1
firmware: 1.10
homing: {carriers_hz: [121.5 MHz, 243 MHz]}
supply: {nominal_v: 9, low_v: 7.65, high_v: 9.9, limit_a: 2}
battery:
  capacity_mah: 2400
  operating_a: 40 mA
  self_discharge_mah: 100
  standby_mah: 20
  self_tests_mah: 40
  loss_factor: 1  # Cospas-Sarsat's 1.65 is for 406 MHz beacons.
