"""The chapters of a study's report, one subject to a file."""
