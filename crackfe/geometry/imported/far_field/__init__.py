"""Keeps the bricks of a large model as bricks, away from its cracks."""
