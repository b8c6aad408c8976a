"""Wheels on a deck: traffic, and the position that shortens the life most."""
