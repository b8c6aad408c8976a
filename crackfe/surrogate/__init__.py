"""Polynomial fits of K and their HDF5 store."""
