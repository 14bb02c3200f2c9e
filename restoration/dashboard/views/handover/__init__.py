"""The Hand over view."""
