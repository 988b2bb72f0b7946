"""Who talks to whom: generated graphs and graphs read from files."""
