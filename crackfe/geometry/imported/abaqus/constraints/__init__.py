"""Couplings, ties, equations and springs, as linear relations between the nodes of an input file."""
