# Added with --limits EN300066. The standard's own text was not consulted: these figures are from QCVN 57, which
# declares itself equivalent to version 1.3.1, or from memory.
format: 1
id: EN300066
title: ETSI EN 300 066 V1.3.1, homing signal
applies: [homing]
separate: yes

clauses:
  EN300066:frequency: {requirement: Carrier within 50 ppm, procedures: [carrier]}
  EN300066:modulation: {requirement: Duty cycle of 33 to 55 % and depth of at least 0.85, procedures: [modulation]}
  EN300066:sweep: {requirement: "Downward sweep of 700 Hz inside 300 to 1600 Hz, two to four times a second", procedures: [sweep]}
  EN300066:continuity: {requirement: Continuous, procedures: [keying]}
  EN300066:pause: {applies: [satellite], requirement: Pauses at most 2 s for the 406 MHz burst, procedures: [timing]}
  EN300066:power: {requirement: Peak effective radiated power of 50 mW ± 3 dB, procedures: [pattern]}
  EN300066:spurious: {requirement: Spurious emissions of at most 25 µW, procedures: [unwanted_emissions]}

not_covered:
  EN300066:other:
    requirement: All of EN 300 066 other than the homing signal
    why: Its text was not consulted.

limits:
  homing.frequency_hz:
    {clauses: [EN300066:frequency], about: nominal_hz, within_ratio: 50 ppm, standing: unconfirmed, max_uncertainty: 600,
     source: QCVN 57 2.7.3.2.3}
  homing.duty: {clauses: [EN300066:modulation], min: 0.33, standing: unconfirmed, max_uncertainty: 0.0165, source: QCVN 57 2.7.3.3.3}
  homing.duty_max: {clauses: [EN300066:modulation], max: 0.55, standing: unconfirmed, max_uncertainty: 0.0165, source: QCVN 57 2.7.3.3.3}
  homing.depth: {clauses: [EN300066:modulation], min: 0.85, standing: unconfirmed, max_uncertainty: 0.0425, source: Recalled}
  homing.direction: {clauses: [EN300066:sweep], one_of: [down], standing: unconfirmed, source: QCVN 57 2.7.3.1}
  homing.sweep_low_hz: {clauses: [EN300066:sweep], min: 300, standing: unconfirmed, max_uncertainty: 15, source: QCVN 57 2.7.3.1}
  homing.sweep_high_hz: {clauses: [EN300066:sweep], max: 1600, standing: unconfirmed, max_uncertainty: 80, source: QCVN 57 2.7.3.1}
  homing.sweep_span_hz: {clauses: [EN300066:sweep], min: 700, standing: unconfirmed, max_uncertainty: 35, source: QCVN 57 2.7.3.1}
  homing.sweep_rate_hz: {clauses: [EN300066:sweep], min: 2, max: 4, standing: unconfirmed, max_uncertainty: 0.1, source: QCVN 57 2.7.3.1}
  homing.off_time_s: {clauses: [EN300066:continuity], max: 0, standing: unconfirmed, source: QCVN 57 2.7.3.1.3}
  timing.homer_pause_s:
    {applies: [satellite], clauses: [EN300066:pause], max: 2, standing: unconfirmed, source: QCVN 57 2.7.3.1.3}
  pattern.peak_erp_dbm:
    {clauses: [EN300066:power], when: {signal: homing}, min: 25 mW, max: 100 mW, standing: unconfirmed, max_uncertainty: 6,
     source: Recalled}
  homing.spurious_dbm: {clauses: [EN300066:spurious], max: 25 uW, standing: unconfirmed, max_uncertainty: 4, source: Recalled}
