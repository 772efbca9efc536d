"""How each signal is captured and measured on the live bench."""
