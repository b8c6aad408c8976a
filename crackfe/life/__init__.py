"""Growth laws, the life integral, load cycles, traffic and S-N curves."""
