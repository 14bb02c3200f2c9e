"""The Hand over view and its downloads."""
