"""Where a crack goes in an imported model, and what lies near it."""
