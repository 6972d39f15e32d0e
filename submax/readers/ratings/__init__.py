"""Files of ratings, titles and genres."""

from submax.moved import forwarding

__getattr__ = forwarding(__name__, {"read_ratings": "submax.readers.ratings.formats:read_ratings"})
