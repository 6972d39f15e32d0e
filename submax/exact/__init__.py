"""Closing the gap between the best set known and its bound."""
