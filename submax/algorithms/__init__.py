"""One file an algorithm. Each is a generator that yields rounds of queries and returns its items."""
