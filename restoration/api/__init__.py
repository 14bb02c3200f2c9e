"""The public API. A released name, argument or column stays as it is."""
