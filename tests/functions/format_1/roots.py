WEIGHTS = {"a": 1, "b": 9, "c": 16}


def value(ids):
    return sum(WEIGHTS[each] for each in ids) ** 0.5
