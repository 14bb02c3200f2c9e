"""One folder for each view of the page."""
