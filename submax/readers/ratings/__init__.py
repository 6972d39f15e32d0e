"""Files of ratings, titles and genres."""
