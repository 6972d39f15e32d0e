"""Places on the Earth, as points on a sphere."""

import numpy as np

from submax.support.arrays import Floats

EARTH_KM = 6371.0088


def unit_vectors(coordinates: Floats) -> Floats:
    """Points on the sphere of radius 1. A chord c between two spans 2 asin(c / 2) radians."""
    latitudes, longitudes = np.radians(coordinates).T
    rings = np.cos(latitudes)
    return np.column_stack([rings * np.cos(longitudes), rings * np.sin(longitudes), np.sin(latitudes)])
