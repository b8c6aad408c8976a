"""Growth of a crack by one solve for each step."""
