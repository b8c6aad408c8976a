"""Cuts cracks into a mesh of tetrahedra."""
