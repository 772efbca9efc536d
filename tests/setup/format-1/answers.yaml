format: 1
serial: "0042"
inspections:
  OURS:2: {passed: yes, by: Inspector 7, when: 2026-12-03, observed: {mass: 0.7 kg}, notes: Dry, attachments: [limits.yaml], outside_laboratory: Another}
