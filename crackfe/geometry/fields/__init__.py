"""Uncracked stress from another solver: its files, and its value anywhere."""
