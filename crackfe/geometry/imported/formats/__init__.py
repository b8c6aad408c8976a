"""Solids and meshes that bring no loads: Gmsh's files, STEP, Python and the formats of meshio."""
