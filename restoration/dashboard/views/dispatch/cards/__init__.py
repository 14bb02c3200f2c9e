"""The card that opens on each kind of thing on the map."""
