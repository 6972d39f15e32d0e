"""The forms that data takes in memory, whether it came from a file or from Python."""
