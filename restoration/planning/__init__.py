"""Rolling re-planning: the route search, switching and dispatch."""
