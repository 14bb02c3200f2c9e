"""Bringing a feeder, and making a scenario on it."""
