"""Test data to constants."""
