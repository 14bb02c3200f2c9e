"""How near the best a plan is proved to be, and the search for a better one."""
