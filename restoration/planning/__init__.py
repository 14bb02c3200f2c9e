"""Where a plan is made: what every planner shares, and the rule planner."""
