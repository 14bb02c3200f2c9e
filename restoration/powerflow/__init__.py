"""Linear and AC power flow, limits, and load shedding."""
