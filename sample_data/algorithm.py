"""An algorithm of one's own: stochastic greedy (Mirzasoleiman et al. 2015).

submax solve --objective max-cover -k 5 --alg sample_data/algorithm.py:sampled_greedy sample_data/karate.txt
submax check --alg sample_data/algorithm.py:SAMPLED_GREEDY
"""

import math

import submax


def sampled_greedy(problem, *, epsilon=0.1):
    """k times, take the best of a random sample. Each sample is one round."""
    state = problem.state()
    size = math.ceil(problem.n / problem.k * math.log(1 / epsilon))
    for _ in range(problem.k):
        left = problem.candidates[~state.holds(problem.candidates)]
        sample = problem.random.choice(left, min(size, len(left)), replace=False)
        gains = yield submax.Gains(state, sample)
        if gains.max() > 0:
            state.add(sample[gains.argmax()])
    return problem.added(state)


def guarantee(case, settings):
    return submax.Guarantee(1 - 1 / math.e - settings["epsilon"], "in expectation")


# The same with its claim, which results then state and `submax check` tests.
SAMPLED_GREEDY = submax.Algorithm(sampled_greedy, guarantee, monotone_only=True)
