"""What bench and report share: running an experiment, and its tables."""
