"""Write the invented data of docs/recipes/ beside this file, or into the folder that is named."""

import math
import random
import sys
from itertools import product
from pathlib import Path

# Latitude, longitude, spread in degrees and number of towns. The country is open sea.
REGIONS = [
    (44.2, -38.6, 0.30, 70),
    (45.9, -35.4, 0.45, 80),
    (43.6, -33.1, 0.25, 45),
    (46.8, -39.3, 0.35, 45),
    (45.0, -36.0, 1.20, 60),
]
TOPIC_SIZES = (90, 60, 40, 25, 15, 10)
DIMENSIONS = 8


def normal(draws: random.Random) -> float:
    """From `random()` alone, the one method whose sequence Python keeps from version to version."""
    return math.sqrt(-2 * math.log(1 - draws.random())) * math.cos(2 * math.pi * draws.random())


def near(centre: list[float], spread: float, draws: random.Random) -> str:
    return ",".join(f"{each + spread * normal(draws):.3f}" for each in centre)


def towns(draws: random.Random) -> list[str]:
    lines = ["id,latitude,longitude,population"]
    for latitude, longitude, spread, count in REGIONS:
        for _ in range(count):
            population = round(math.exp(8.5 + 1.1 * normal(draws)))
            lines.append(f"T{len(lines):03},{near([latitude, longitude], spread, draws)},{population}")
    return lines


def lots(draws: random.Random) -> list[str]:
    lines = ["id,latitude,longitude"]
    for latitude, longitude, spread, _ in REGIONS * 6:
        lines.append(f"L{len(lines):02},{near([latitude, longitude], 1.5 * spread, draws)}")
    return lines


def roads(draws: random.Random) -> list[str]:
    """A grid of 12 by 12 crossings, whose middle street runs one way."""
    lines = ["from,to,minutes"]
    for row, column in product(range(12), repeat=2):
        for other in (row + 1, column), (row, column + 1):
            if max(other) < 12:
                ends = ["ABCDEFGHIJKL"[north] + str(east + 1) for north, east in ((row, column), other)]
                minutes = f"{1 + 4 * draws.random():.1f}"
                lines.append(",".join([*ends, minutes]))
                if not row == other[0] == 6:
                    lines.append(",".join([*ends[::-1], minutes]))
    return lines


def readings(draws: random.Random) -> list[str]:
    """Twelve sensors along a line, each of which follows the nearer of three sources."""
    lines = [",".join(f"s{at:02}" for at in range(1, 13))]
    for _ in range(80):
        sources = {place: normal(draws) for place in (1.5, 6, 10)}
        levels = [
            sum(level / (1 + (at - place) ** 2) for place, level in sources.items()) for at in range(12)
        ]
        lines.append(near(levels, 0.05, draws))
    return lines


def runs() -> list[str]:
    settings = product((-1, 0, 1), repeat=3)
    return [
        "id,constant,heat,time,dose",
        *(f"R{at:02},1,{a},{b},{c}" for at, (a, b, c) in enumerate(settings, 1)),
    ]


def molecules() -> list[str]:
    """Each core with each side group."""
    cores = ["c1ccccc1", "c1ccncc1", "C1CCCCC1", "c1ccsc1", "C1CCOC1", "CCCC"]
    groups = ["O", "N", "Cl", "C(=O)O", "C#N", "OC", "S(=O)(=O)N", "C(F)(F)F"]
    return [
        "id,smiles",
        *(f"M{at:02},{core}{group}" for at, (core, group) in enumerate(product(cores, groups), 1)),
    ]


def crews(draws: random.Random) -> dict[str, list[str]]:
    """Which flights each crew can fly, and its wage."""
    flights = {f"C{at:02}": [each for each in range(1, 21) if draws.random() < 0.2] for at in range(1, 31)}
    flights = {crew: own for crew, own in flights.items() if own}
    return {
        "crews.csv": [
            "crew,flight",
            *(f"{crew},F{each:02}" for crew, own in flights.items() for each in own),
        ],
        "wages.csv": [
            "crew,cost",
            *(f"{crew},{2 * len(own) + int(8 * draws.random())}" for crew, own in flights.items()),
        ],
    }


def files() -> dict[str, list[str]]:
    draws = random.Random(0)
    topics = [[normal(draws) for _ in range(DIMENSIONS)] for _ in TOPIC_SIZES]
    features = ",".join(f"e{at}" for at in range(1, DIMENSIONS + 1))
    centres = [topic for topic, size in zip(topics, TOPIC_SIZES, strict=True) for _ in range(size)]
    centres.sort(key=lambda _: draws.random())
    documents = [f"D{at:03},{near(centre, 0.35, draws)}" for at, centre in enumerate(centres, 1)]
    # Each hit's letter tells its topic. The query lies nearest to the first.
    hits = [
        f"{letter}{at},{near(topic, 0.2, draws)}"
        for letter, topic in zip("ABCD", topics, strict=False)
        for at in range(1, 9)
    ]
    query = [a + 0.6 * b + 0.5 * c for a, b, c in zip(*topics[:3], strict=True)]
    return {
        "towns.csv": towns(draws),
        "lots.csv": lots(draws),
        "documents.csv": [f"id,{features}", *documents],
        "hits.csv": [f"id,{features}", *hits],
        "query.csv": [f"id,{features}", f"Q1,{near(query, 0, draws)}"],
        "roads.csv": roads(draws),
        "readings.csv": readings(draws),
        "runs.csv": runs(),
        "topics.csv": [
            "id,topic",
            *(f"D{at:03},{'ABCDEF'[topics.index(each)]}" for at, each in enumerate(centres, 1)),
        ],
        "molecules.csv": molecules(),
        **crews(draws),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, lines in files().items():
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
