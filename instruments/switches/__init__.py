"""RF switches, which connect one beacon of a batch at a time."""
