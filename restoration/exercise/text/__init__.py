"""Sentences for the log and the panels."""
