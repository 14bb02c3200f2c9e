"""What solvers have shown of the plan on screen: its proof, and a check that was asked for."""
