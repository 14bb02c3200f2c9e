"""Routing the assessors, and what may be expected of the lines that are still unchecked."""
