"""The sheets that open over the dashboard: branches and exercises."""
