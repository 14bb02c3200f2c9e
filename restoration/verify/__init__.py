"""Where a plan is verified. Also the hazards of an order, and notes on a case."""
