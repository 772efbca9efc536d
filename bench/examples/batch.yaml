# The simulated bench for a batch. These keys are laid over simulated.yaml.
# Each position has a 30 dB pad and a cable of its own before the switch, and a supply of its own.
simulator: {}
instruments:
  switch: {rated_dbm: 20}
  supplies:
    second: {calibration_due: 2099-12-31}
    third: {calibration_due: 2099-12-31}
    fourth: {calibration_due: 2099-12-31}
positions:
  - channels: {gnss: 1, beacon: 2, relay: 3}
    losses: [30 dB, 0.2 dB]
  - supply: second
    channels: {gnss: 1, beacon: 2, relay: 3}
    losses: [30 dB, 0.45 dB]
  - supply: third
    channels: {gnss: 1, beacon: 2, relay: 3}
    losses: [30 dB, 0.3 dB]
  - supply: fourth
    channels: {gnss: 1, beacon: 2, relay: 3}
    losses: [30 dB, 0.6 dB]
