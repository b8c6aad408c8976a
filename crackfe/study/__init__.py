"""From a study file to its results: the schema, the pipeline and sweeps."""
