"""Typed, frozen case and run data, and their checks."""
