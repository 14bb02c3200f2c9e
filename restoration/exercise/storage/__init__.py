"""SQLite, access keys, and the exercise file with its audit."""
