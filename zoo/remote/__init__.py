"""Models that are named by an address or a zip file, fetched into the cache. This needs no torch."""
