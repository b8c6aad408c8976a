"""The geometry of a crack: its surface and its fronts."""
