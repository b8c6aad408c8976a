"""The first page of a study's report."""
