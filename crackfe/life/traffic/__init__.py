"""Vehicles rolled over influence surfaces."""
