"""From a-N records to the constants of a growth law."""
