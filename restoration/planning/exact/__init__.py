"""The exact planner: the joint model's input, horizon and solution."""
