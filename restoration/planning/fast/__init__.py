"""The fast planner: a search over the crews' routes."""
