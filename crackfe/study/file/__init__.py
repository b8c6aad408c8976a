"""The study file: its tables, how it is read, and the messages about its mistakes."""
