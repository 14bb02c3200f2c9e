"""The Train view: lessons, classes and the debrief."""
