"""Topology only: zones, islands and radial trees."""
