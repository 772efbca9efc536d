"""The laboratory round the beacon: chamber, supply, battery and motors, and their course through time."""
