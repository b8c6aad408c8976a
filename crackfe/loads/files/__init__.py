"""The files that loads are read from: logs of gauges, counted cycles and vehicle records."""
