# The simulated bench for a sealed beacon: what differs from simulated.yaml.
simulator: {}
instruments:
  oscilloscope: {homer_one_volt_dbm: null}
  supply:
    channels: {gnss: 1, beacon: null, relay: null}
power: battery
paths:
  fixture:
    losses: [35 dB]
