"""Where a report goes in: every kind of event, those of drills too."""
