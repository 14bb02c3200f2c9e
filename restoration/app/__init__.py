"""Start-up wiring, permissions, and what a user can ask for and command."""
