"""`epirb-bench commission`: proving a bench, with the beacon as its signal source."""
