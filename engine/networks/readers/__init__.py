"""One module for each format of network file. `registry` lists them, and each returns a `Listing`."""
