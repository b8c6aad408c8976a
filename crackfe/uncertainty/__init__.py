"""Evidence theory, sampling and polynomial chaos for any function."""
