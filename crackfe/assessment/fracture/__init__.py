"""Whether a crack is safe against fracture and plastic collapse, by the failure assessment diagram."""
