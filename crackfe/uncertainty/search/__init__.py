"""The least and the greatest value of a function in each of many boxes."""
