"""The queries that algorithms ask, their count, and the workers that answer them."""
