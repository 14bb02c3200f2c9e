"""A person's orders, checked and played forward."""
