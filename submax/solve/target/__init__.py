"""The fewest, or cheapest, items whose value reaches a target."""
