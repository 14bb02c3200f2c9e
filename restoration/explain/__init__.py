"""What is broken, and why a load is dark, a switch open or a crew idle, read from the plan."""
