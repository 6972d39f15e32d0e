"""All that facility location has of its own: samples, candidates, swaps and bounds."""
