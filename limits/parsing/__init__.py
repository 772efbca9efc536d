"""Reading what people type and save: text in any usual encoding, YAML, quantities and dates."""
