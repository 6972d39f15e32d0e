"""Single passes over sparse rows and dense tiles."""
