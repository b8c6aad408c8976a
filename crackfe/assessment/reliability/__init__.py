"""The chance of failure over time, updated by inspections, and the plan that keeps it below a target."""
