"""Zones, safety, islands, power flow and verification."""
