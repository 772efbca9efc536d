# A laboratory's own set, with the keys that release 1.1.0 added.
id: OURS
title: Our customer's specification
applies: [tcxo, gnss-self-test]
quantities:
  ours.charge_share: {title: Charge left after storage, per_cent: yes}
clauses:
  OURS:1:
    requirement: Small enough to carry
    covers: ["1.1"]
    inspection:
      do: Measure the beacon, and count its lanyards.
      passes_if: It is no higher than 0.5 m, and has a lanyard.
      observe:
        - {name: height, id: ours.height_m, unit: m, max: 0.5, standing: laboratory, source: The contract}
        - {name: lanyards, id: ours.lanyards, kind: count, min: 1}
        - {name: next service, id: ours.service_days, kind: date, min: 0}
        - {name: colour, may_follow: yes}
not_covered:
  OURS:2: {requirement: Survives a fall from the mast, why: We have no mast}
not_binding:
  "3": It concerns aircraft
parameters:
  ours.settling_s: {value: 60, standing: laboratory}
overrides:
  operating.soak_h: {value: 16, reason: Heavy housing}
