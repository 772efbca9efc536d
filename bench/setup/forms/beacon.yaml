# yaml-language-server: $schema=beacon.schema.json
# The beacon under test, as its maker declares it. The signals that it has decide which standards apply.
format: 1

maker: Its maker
model: Its model
serial: Its serial number
firmware: ""
# received: 2026-01-31
# condition: New, in its packaging
# customer: {name: "", address: "", contact: ""}
# report_number: ""
# deviations: []                  # agreed departures from the methods

temperature_class: 2              # 2: -20 to +55 °C; 1: -40 to +55 °C; 0: -55 to +70 °C
# lifetime_h: 96                  # if the maker declares more than 48 h; the battery test then runs so long

# A 406 MHz EPIRB, tested to IMO MSC.471(101). Code it with a test protocol.
satellite:
  generation: 1                   # 1: C/S T.001; 2: C/S T.018
  frequency_hz: 406.031 MHz
  hex_id: 1D1C2468ACFFBFF         # 15 digits, or 23 in the second generation
  message: long
  # operational_hex_ids: []       # one of each protocol that it is sold with; without them MSC.471 B3 is not shown
  # return_link: type-1           # or two-way; an RLS Hex ID implies type-1
  # gnss_self_test_s: 120 s       # the longest that a GNSS self-test takes, if there is one
  # oscillator:                   # without it the five-year ageing is not shown
  #   ageing: 2 ppm               # in five years; the rest is for a first-generation TCXO (else kind: ocxo)
  #   residual_limit: 2 ppb
  #   steady: {limit_per_min: 0.7 ppb, lowest_per_min: -0.1 ppb, highest_per_min: 0.1 ppb}
  #   changing: {limit_per_min: 1.7 ppb, lowest_per_min: -0.3 ppb, highest_per_min: 0.3 ppb}
ais: {mmsi: "974001234"}
gnss: yes
light: yes

# A homer, tested to ITU-R M.690. Give the frequency to which it is tuned for the test, such as 121.65 MHz.
homing:
  carriers_hz: [121.5 MHz]
  power_dbm: 50 mW                # nominal; the analyzer's range follows from it

# A VHF EPIRB, tested to ITU-R M.693, has this in place of satellite, ais, gnss and light.
# dsc: {mmsi: "232001234", power_dbm: 500 mW}

# For a sealed beacon, remove supply. Remove battery if the maker gives no figures.
supply:
  nominal_v: 9
  low_v: 7.65
  high_v: 9.9
  limit_a: 2                      # the supply trips above this, so allow for the 406 MHz burst

# The pre-discharge is self-discharge + loss_factor × (self-tests + GNSS self-tests + stand-by) + other losses.
# Where only the totals are known, give self_discharge_mah, self_tests_mah and standby_mah instead.
battery:
  capacity_mah: 3300              # at the lowest operating temperature
  operating_a: 55 mA              # measured again where the bench has a supply
  shelf_years: 2
  replacement_years: 5
  self_discharge_per_year: 0.7 %
  self_tests: {per_year: 12, current_a: 120 mA, duration_s: 15 s}
  # gnss_self_tests: {count: 12, current_a: 30 mA, duration_s: 5 min}
  standby_a: 0.5 uA
  other_mah: 0
  loss_factor: 1.65
