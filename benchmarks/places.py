"""Covering people within a radius against the best known values, and 200,000 weighted places.

    SUBMAX_DATA=folder python benchmarks/places.py [cities] [spopt] [max-cover] [facility-location]

The cities' census blocks and best sets are from Máximo, Cordeau and Nascimento (2023). Seconds include
finding the pairs, and CPU seconds count every core.
"""

import os
import sys
from functools import partial
from pathlib import Path
from time import perf_counter, process_time

import numpy as np

from harness import print_header, print_row
from submax import FacilityLocation, MaxCover, maximize, read_table

# The radius in km, and the most people covered for each k.
CITIES = {
    "NewYork.csv": (0.3995553, {50: 1_153_640, 80: 1_481_434, 100: 1_574_256}),
    "SanFrancisco.csv": (0.5993329, {50: 617_592, 80: 769_781, 100: 802_307}),
}
PLACES, K, RADIUS = 200_000, 1000, 15


def timed(build, k, **settings):
    started, used = perf_counter(), process_time()
    objective = build()
    result = maximize(objective, k, **settings)
    return objective, result, f"{perf_counter() - started:.1f} ({process_time() - used:.1f})"


def cities():
    print_header("File", "k", "Greedy", "Default", "Seconds (CPU)", "In 10 s", "Its bound", "Best known")
    for name, (radius, bests) in CITIES.items():
        table = read_table(Path(os.environ["SUBMAX_DATA"], "places", name))

        def build(table=table, radius=radius):
            return MaxCover(table, radius=radius, metric="haversine", weights="population")

        for k, best in bests.items():
            objective, default, seconds = timed(build, k)
            greedy = maximize(objective, k, "lazy-greedy", bound=False)
            patient = maximize(objective, k, time_limit=10)
            values = greedy.value, default.value, patient.value, patient.upper_bound
            shares = [f"{value / best:.4f}" for value in values]
            print_row(name, k, *shares[:2], seconds, *shares[2:], f"{best:,}")


def against_spopt():
    """The largest towns of the United States. spopt solves exactly with HiGHS, from given distances."""
    import pandas
    import pulp
    from sklearn.metrics.pairwise import haversine_distances
    from spopt.locate import MCLP, PMedian

    towns = pandas.read_csv(Path(os.environ["SUBMAX_DATA"], "places", "us_towns.csv"))
    print_header("Job", "spopt", "Seconds", "submax", "Seconds (CPU)", "Its gap", "A random set")
    for count, k, radius in (400, 10, None), (3000, 50, 50):
        largest = towns.nlargest(count, "population")
        places, people = largest[["latitude", "longitude"]].to_numpy(), largest.population.to_numpy(float)
        km, started = 6371.0088 * haversine_distances(np.radians(places)), perf_counter()
        if radius is None:
            model = PMedian.from_cost_matrix(km, people, p_facilities=k)
            build = partial(FacilityLocation, places, metric="haversine", weights=people)
        else:
            model = MCLP.from_cost_matrix(km, people, service_radius=radius, p_facilities=k)
            build = partial(MaxCover, places, metric="haversine", weights=people, radius=radius)
        model.solve(pulp.HiGHS(msg=False), results=False)
        seconds, (_, result, own) = perf_counter() - started, timed(build, k)
        sets = [[at for at, each in enumerate(model.fac_vars) if each.value() > 0.5], result.selected]
        sets.append(np.random.default_rng(0).choice(count, k, replace=False))
        nearest = [km[:, chosen].min(1) for chosen in sets]
        means = [
            f"{np.average(each if radius is None else each <= radius, weights=people):.5g}"
            for each in nearest
        ]
        job = f"{count} towns, k = {k}, " + ("mean km" if radius is None else f"share within {radius} km")
        print_row(job, means[0], f"{seconds:.1f}", means[1], own, f"{result.gap:.2%}", means[2])


def country(count):
    """Towns of heavy-tailed sizes with countryside between them, and the people at each place."""
    random = np.random.default_rng(0)
    corners, sizes = ([25, -125], [49, -67]), random.pareto(1.5, 2000) + 1
    centres, towns = random.uniform(*corners, (2000, 2)), random.choice(2000, count, p=sizes / sizes.sum())
    places = centres[towns] + 0.1 * np.sqrt(sizes[towns, None]) * random.standard_normal((count, 2))
    places[: count // 5] = random.uniform(*corners, (count // 5, 2))
    return places, np.ceil(random.lognormal(5, 1.2, count))


def large(names):
    places, people = country(PLACES)
    builders = {
        "max-cover": lambda: MaxCover(places, radius=RADIUS, metric="haversine", weights=people),
        "facility-location": lambda: FacilityLocation(places, metric="haversine", weights=people),
    }
    print_header("Objective", "Seconds (CPU)", "A random set", "Default", "Its bound")
    for name in names:
        objective, result, seconds = timed(builders[name], K)
        drawn = np.random.default_rng(1).choice(PLACES, K, replace=False)
        if name == "max-cover":
            values = objective(drawn), result.value, result.upper_bound
            print_row(name, seconds, *(f"{value / people.sum():.2%} covered" for value in values))
        else:
            losses = objective.assign(drawn).distances @ people, result.loss, result.loss_bound
            print_row(name, seconds, *(f"{loss / people.sum():.2f} km" for loss in losses))


if __name__ == "__main__":
    words = sys.argv[1:] or ["cities", "spopt", "max-cover", "facility-location"]
    if "cities" in words:
        cities()
    if "spopt" in words:
        against_spopt()
    if names := [word for word in words if word not in ("cities", "spopt")]:
        large(names)
