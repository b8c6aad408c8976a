"""The tables of a study that the assessment reads."""
