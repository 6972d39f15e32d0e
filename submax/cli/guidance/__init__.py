"""Helping a user to the objective and the flags of their job."""
