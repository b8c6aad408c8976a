"""The reports of `crackfe fit`."""
