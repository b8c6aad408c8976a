"""Turns what a report declares into files: the page, Matplotlib figures, CSV and VTU."""
