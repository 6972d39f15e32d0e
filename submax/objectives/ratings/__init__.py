"""Objectives on users' ratings."""
