"""How well each item serves each point: worked out in tiles, and held only where it fits."""
