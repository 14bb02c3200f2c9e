"""The Feeder view: bring a feeder, and make a scenario on it."""
