"""From the steps of a plan to the lines of a switching order."""
