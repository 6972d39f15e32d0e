"""k-center and max-min, which go by the worst distance and are not submodular."""
