"""A worked example of your own objective: where should k sensors go, so that leaks are found early?

    submax solve --objective sample_data/sensors.py:value --monotone -k 4 sample_data/sites.txt

The sites are the junctions of a 6 × 6 grid of pipes, A1 to F6. Each scenario is a leak that spreads from one
junction, at a random speed in each pipe.
"""

import random

import networkx

HORIZON = 6.0  # hours, after which a leak is found anyway


def scenario(seed: int) -> dict[str, float]:
    """When the leak reaches each junction."""
    chance = random.Random(seed)
    pipes = networkx.grid_2d_graph("ABCDEF", "123456")
    for ends in sorted(pipes.edges):
        pipes.edges[ends]["weight"] = chance.uniform(0.5, 3)
    hours = networkx.single_source_dijkstra_path_length(pipes, chance.choice(sorted(pipes)))
    return {"".join(junction): time for junction, time in hours.items()}


SCENARIOS = [scenario(seed) for seed in range(100)]


def value(sites: list[str]) -> float:
    """The hours that sensors at these sites save, on average."""
    found = [min([HORIZON, *(hours[site] for site in sites)]) for hours in SCENARIOS]
    return HORIZON - sum(found) / len(found)
