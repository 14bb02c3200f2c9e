"""The dispatcher's view, one module a panel."""
