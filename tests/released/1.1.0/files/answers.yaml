serial: SIM-406-1
inspections:
  OURS:1:
    passed: yes
    by: Inspector 7
    when: 2026-12-25
    observed: {height: 0.4 m, lanyards: 1, next service: 2031-06-30, colour: yellow}
