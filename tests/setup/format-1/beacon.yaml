format: 1
maker: A maker
model: A model
serial: "0042"
firmware: 1.10
condition: New
received: 2026-12-01
customer: {name: A customer, address: Their address, contact: Their telephone}
report_number: 2026/17
deviations: [The homer is tuned to 121.65 MHz]
temperature_class: 1
homing: {carriers_hz: [121.65 MHz], power_dbm: 50 mW}
satellite: {generation: 1, frequency_hz: 406.040 MHz, hex_id: 1D1C2 468AC FFBFF, message: long, power_dbm: 5 W}
ais: {mmsi: 974001234, power_dbm: 1 W}
gnss: yes
light: yes
supply: {nominal_v: 6, low_v: 5.1, high_v: 6.6, limit_a: 2500 mA}
battery: {capacity_mah: 4000, operating_a: 50 mA, self_discharge_mah: 170, standby_mah: 100, self_tests_mah: 100, loss_factor: 1.65}
