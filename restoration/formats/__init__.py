"""The case and run files, tables, and other programs' feeders."""
