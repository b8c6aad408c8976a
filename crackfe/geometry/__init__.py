"""Uncracked solids with their supports, loads and crack sites."""
