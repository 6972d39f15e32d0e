"""The file of evaluations, and the checks that it belongs to the function."""
