"""One run followed through time, for the explorer and for animations."""
