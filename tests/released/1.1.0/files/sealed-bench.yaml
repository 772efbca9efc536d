# A real bench for a sealed beacon, with an instrument on a serial port. It is only read, never opened.
shielding: shielded-room
instruments:
  analyzer: {address: "TCPIP::127.0.0.1::5025::SOCKET", serial: MY1234, calibration_due: 2099-12-31}
  chamber: {driver: operator, calibration_due: 2099-12-31}
  thermometer:
    address: ASRL1::INSTR
    serial_port: {baud_rate: 57600, data_bits: 7, parity: even, stop_bits: 2, flow_control: xon-xoff}
    channels: {beacon: 101, air: 102}
    sensor: PT100
    calibration_due: 2099-12-31
power: battery
paths:
  fixture: {losses: [35 dB], uncertainty_db: 1.5}
