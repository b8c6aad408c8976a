"""The study file, the pipeline and sweeps."""
