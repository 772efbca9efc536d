"""The whole-run simulation: one seed draws a case, which is run and then checked against the simulated world."""
