"""Having surrogates solved: which sizes, checkpoints, child processes and Dask."""
