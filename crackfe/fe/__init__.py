"""Cracked meshes, elasticity, the sparse solver and condensation."""
