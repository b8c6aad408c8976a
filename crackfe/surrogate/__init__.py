"""Polynomial fits of K per unit load, and the files that hold them."""
