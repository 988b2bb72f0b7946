"""What every compiled kernel stands on: the cache, vector types and random numbers."""
