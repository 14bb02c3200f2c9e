"""Readings of a snapshot: what crews and teams are doing, the AC check, and restoration times."""
