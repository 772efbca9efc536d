id: OURS
title: Our customer's specification
applies: [homing]
quantities:
  ours.warm_up_hz: {title: Carrier shift while warming up, unit: Hz}
clauses:
  OURS:warm-up: {requirement: The carrier settles quickly, procedures: [warm_up]}
limits:
  ours.warm_up_hz: {clauses: [OURS:warm-up], min: -200, max: 200, standing: laboratory}
