"""The planner process, and the pool of them."""
