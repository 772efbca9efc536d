# yaml-language-server: $schema=bench.schema.json
# Your laboratory's bench. Remove any instrument that you do not have: what needs it is reported as not tested.
# Numbers may carry their units. Files are named relative to this one. docs/setup.md has every key.
format: 1

laboratory:
  name: Your laboratory
  address: Its address
authorized_by: ""                 # printed in the report's signature block

# A beacon signal that leaves the laboratory raises a real distress alert, so nothing is activated until you
# declare one of these. Radiated tests need the shielded room.
# shielding: shielded-room
# shielding: closed-coaxial-path

visa_backend: "@py"               # PyVISA-py; "@ivi" selects a vendor's VISA

# The driver is chosen from the instrument's identity. Put in your own addresses and calibration dates.
instruments:
  analyzer:
    address: TCPIP::127.0.0.1::5025::SOCKET
    calibration_due: 2000-01-01
    external_reference: yes       # 406 MHz stability needs a rubidium or GNSS-disciplined reference
    reference_accuracy: 1e-8      # from its certificate
    reference_stability: 2e-11    # its worst Allan deviation from 0.1 s to 15 min
    level_accuracy_db: 0.3        # from the analyzer's data sheet
    damage_dbm: 30
  oscilloscope:
    address: TCPIP::127.0.0.1::5026::SOCKET
    calibration_due: 2000-01-01
    channels: {homer: 1, satellite: 2, ais: 3, light: 4}
    # candela_per_volt: 4.6       # the photodiode's calibration at its distance from the light
  chamber:
    address: TCPIP::127.0.0.1::57732::SOCKET
    driver: espec-p300            # or weiss-simserv, watlow-f4t; or operator, with no address
    serial: ""                    # for a controller that does not report its own
    calibration_due: 2000-01-01
  supply:
    address: TCPIP::127.0.0.1::5027::SOCKET
    calibration_due: 2000-01-01
    channels: {beacon: 2, relay: 3}   # add gnss: 1 if an output switches the GNSS signal
    # On a DP831 or an E36311A output 3 is negative: put the relay on output 1.
    # With an address such as ASRL/dev/ttyUSB0::INSTR, give the port's settings:
    # serial_port: {baud_rate: 9600, parity: none, stop_bits: 1}
  positioner:
    driver: operator              # or an address, for an ETS-Lindgren 2090 or an Innco CO3000
  # thermometer:                  # a Keysight 34970A or DAQ970A, or a Keithley DAQ6510
  #   address: TCPIP::127.0.0.1::5028::SOCKET
  #   calibration_due: 2000-01-01
  #   channels: {beacon: 101}     # add air: 102 if the chamber is set by hand
  #   sensor: K                   # E, J, K, N, T or PT100
  # switch:                       # for a batch of beacons; see positions below, and docs/batches.md
  #   address: TCPIP::127.0.0.1::5029::SOCKET
  #   driver: mini-circuits-rc    # or scpi-route, with the option channels
  #   rated_dbm: 20               # the most under which it may switch, or that it may terminate
  # supplies:                     # further supplies, which the positions name
  #   second: {address: "TCPIP::127.0.0.1::5030::SOCKET", calibration_due: 2000-01-01}

power: supply                     # how the beacon is wired when a run starts; or battery, a fresh one

# Each loss is a constant, a CSV table or a Touchstone file. Tables are interpolated, never extrapolated.
paths:
  conducted:
    losses: [30 dB]
    uncertainty_db: 0.2           # k = 2
  # fixture: {}                   # in place of conducted, for a sealed beacon; write power: battery too
  # radiated:
  #   losses: [cable.s2p]
  #   antenna_factor: antenna.csv
  #   range_m: 3
  #   uncertainty_db: 2

# For a batch, one to six. Leave the supply's channels out above; paths.conducted then starts at the switch.
# positions:
#   - {port: 1, channels: {beacon: 2, relay: 3}, losses: [30 dB, 0.2 dB]}
#   - {port: 2, supply: second, channels: {beacon: 2, relay: 3}, losses: [30 dB, 0.3 dB]}

# The beacon's true position: a surveyed point, or the track that your GNSS simulator plays.
# gnss: {latitude_deg: 50.0, longitude_deg: -5.0}
# gnss: {track: drift.gpx}

decision_rule: shared-risk        # or guard-band, four-state
limits: []                        # such as [M.690-2, EN300066, our-overrides.yaml]
# soak: {on_shutdown: hold}       # a reboot leaves a long test running; read docs/soaks.md first
# working_hours: 08:00-17:00      # Monday to Friday, or with days: Mon-Sat 07:30-16:00
# answers: inspections.yaml       # prepared answers to the inspections
# notify: ["mailto://user:password@example.com"]
