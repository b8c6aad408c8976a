"""Models that the user brings: meshes, CAD solids and programs that draw one."""
