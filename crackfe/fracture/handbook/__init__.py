"""Published closed forms and fits for K, in MPa sqrt(mm) per unit load."""
