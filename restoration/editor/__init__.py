"""Drafts of a case, and edits to them."""
