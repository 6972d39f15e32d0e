"""What each column is for, settled here for files and DataFrames alike."""
