"""One user's session: its log of events, its branches and its current plan."""
