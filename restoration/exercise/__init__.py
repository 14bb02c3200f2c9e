"""What people do in a storm: one log of events, and all that follows from it."""
