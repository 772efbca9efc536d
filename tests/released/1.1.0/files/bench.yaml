# A simulated bench with the keys that release 1.1.0 added.
simulator: {thermometer: keysight-daq}
laboratory: {name: Our laboratory}
instruments:
  analyzer: {reference_stability: 1e-11}
  oscilloscope: {homer_one_volt_dbm: 17}
  thermometer: {channels: {beacon: 101}, sensor: T, accuracy_c: 0.5}
paths:
  radiated: {site_db: 1.5}
soak: {on_shutdown: hold}
limits: [limits.yaml]
answers: answers.yaml
