"""From test records to constants, their scatter, and life distributions."""
