"""What one shift gives the next: the switching order, crew sheets and outage figures."""
