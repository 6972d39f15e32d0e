"""Finding texts like a few examples: `--served-by` beside `--query` and taking turns, on CLINC150.

    pip install ".[peers]" && SUBMAX_DATA=folder python benchmarks/served_by.py

Ten intents are wanted, with five examples of each. A classifier is trained on the picked texts, with
their true intents, and is scored on the test texts of the wanted intents.
"""

from collections import defaultdict

import numpy as np
from sklearn.linear_model import LogisticRegression

import submax
from clinc import embeddings, texts_and_intents

INTENTS, EXAMPLES, K, TRIALS = 10, 5, 150, 10


def taking_turns(examples, pool):
    picked = []
    for example in np.resize(np.arange(len(examples)), K):
        similarities = pool @ examples[example]
        similarities[picked] = -np.inf
        picked.append(int(similarities.argmax()))
    return picked


def picks(examples, pool, random):
    served = submax.FacilityLocation(examples, candidates=pool, metric="cosine", served_by=K // len(examples))
    queried = submax.FacilityLocation(pool, query=examples, metric="cosine", score_weight=1000)
    return {
        "--served-by": submax.maximize(served, K).selected,
        "taking turns": taking_turns(examples, pool),
        "--query": submax.maximize(queried, K, bound=False).selected,
        "random": random.choice(len(pool), K, replace=False),
    }


if __name__ == "__main__":
    train, test = (
        each / np.linalg.norm(each, axis=1, keepdims=True) for each in map(embeddings, ("train", "test"))
    )
    intents, test_intents = (texts_and_intents(part)[1] for part in ("train", "test"))
    scores = defaultdict(list)
    for random in map(np.random.default_rng, range(TRIALS)):
        wanted = random.choice(np.unique(intents), INTENTS, replace=False)
        shown = [
            row for each in wanted for row in random.choice(np.flatnonzero(intents == each), EXAMPLES, False)
        ]
        rest = np.delete(np.arange(len(train)), shown)
        is_asked = np.isin(test_intents, wanted)
        for name, picked in picks(train[shown], train[rest], random).items():
            model = LogisticRegression(C=100, max_iter=500).fit(train[rest[picked]], intents[rest[picked]])
            scores[name].append(model.score(test[is_asked], test_intents[is_asked]))
    for name, each in scores.items():
        print(f"| {name} | {np.mean(each):.1%} ± {np.std(each) / TRIALS**0.5:.1%} |")
