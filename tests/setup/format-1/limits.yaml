format: 1
id: OURS
family: OURS
title: Our own requirements
applies: [homing]
separate: yes
quantities:
  ours.mass_kg: {title: Mass, unit: "", budget: none}
clauses:
  OURS:1: {requirement: Deep modulation, procedures: [modulation], every_reading: no, includes: ["M.690-2:b"]}
  OURS:2:
    applies: [not class-0]
    requirement: Light enough
    inspection: {do: Weigh it., passes_if: It is under 1 kg., observe: [mass], check_after: no}
limits:
  homing.depth@first:
    {clauses: ["OURS:1"], above: 90 %, max: 1, when: {carrier_mhz: 121.65}, standing: laboratory, max_uncertainty: 0.02, remark: Ours, source: Contract}
  homing.frequency_hz: {clauses: ["OURS:1"], about: nominal_hz, within: 2 kHz, standing: laboratory, otherwise: inconclusive}
parameters:
  ours.wait_s: {value: 60, standing: laboratory, source: Contract}
overrides:
  M.690-2/pattern.variation_db: {max: 4 dB, reason: Contract}
  operating.soak_h: {value: 16, reason: Heavy housing}
