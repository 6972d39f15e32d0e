"""Objectives on tables of features, similarities or distances."""
