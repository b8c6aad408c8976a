"""Where K comes from: a surrogate, a handbook formula, a polynomial or a table."""
