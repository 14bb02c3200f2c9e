"""With the routes fixed: reconfiguration, dispatch, and the value of a network state."""
