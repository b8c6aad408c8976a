"""Test specimens and plates."""
