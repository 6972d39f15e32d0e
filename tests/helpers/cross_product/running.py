"""Putting a case to the library or the command. Files go to the working folder."""

import json
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from click.testing import CliRunner

import submax
from cross_product.inputs import FORMS, Input, write_csv, write_sets
from cross_product.objectives import KINDS
from submax.cli.main import submax as program

OTHER_TABLES = ("candidates", "given_rows", "query")
BY_ITEM = ("scores", "costs", "groups")
ID_LISTS = ("given", "include", "exclude", "set")


class Refusal(NamedTuple):
    message: str


def ids_of(case):
    """Names are not in the order of the items."""
    return [f"item{701 * at % 1009}" for at in range(case.n)] if case.is_named else list(range(case.n))


def with_ids(case, keywords):
    """Positions become ids, and what goes by item becomes a dict, in another order."""
    ids, found = ids_of(case), dict(keywords)
    for name in found.keys() & ID_LISTS:
        found[name] = [ids[at] for at in found[name]]
    for name in found.keys() & BY_ITEM:
        found[name] = dict(zip(ids[::-1], found[name][::-1], strict=True))
    return found


def weights_by_id(term, source):
    weights = term.options["weights"]
    if KINDS[term.kind].form == "sets":
        return {at: weights[at] for at in np.flatnonzero(source.matrix.any(0)).tolist() if at < len(weights)}
    return dict(zip(source.ids if source.is_named else range(len(weights)), weights, strict=False))


def posed(case, term, stem, settings):
    """The term's input and keywords. Those of `settings` that become its columns are changed to say so."""

    def table(rows, name, ids=None):
        numbers = range(len(rows))
        ids = ids or ([f"{name}{at}" for at in numbers] if case.is_named else list(numbers))
        return Input(np.array(rows, float), ids, term.options, f"{stem}-{name}", {})

    is_table = KINDS[term.kind].form == "points"
    has_sites = is_table and "candidates" in term.options
    source = table(term.data, "row", None if has_sites else ids_of(case))
    keywords = with_ids(case, term.options | ({"given": case.given} if case.given else {}))
    for name in keywords.keys() & OTHER_TABLES:
        keywords[name] = table(
            keywords[name], name, ids_of(case) if has_sites and name == "candidates" else None
        )
    if "weights" in keywords:
        keywords["weights"] = weights_by_id(term, source)
    if is_table and case.in_columns:
        items = keywords["candidates"] if has_sites else source
        roles = [(source, keywords, "weights"), (items, keywords, "scores")]
        roles += [(items, settings, name) for name in ("costs", "groups") if len(case.terms) == 1]
        for holder, stated, name in roles:
            if name in stated and len(stated[name]) == len(holder.ids):
                holder.columns[name] = [stated[name][each] for each in holder.ids]
                stated[name] = name
    return source, keywords


def objective_of(case, term, stem, settings):
    kind = KINDS[term.kind]
    form = FORMS[kind.form]
    source, keywords = posed(case, term, stem, settings)
    for name in keywords.keys() & OTHER_TABLES:
        keywords[name] = FORMS["points"].in_memory(keywords[name])
    if "genres" in keywords:
        keywords["genres"] = dict(enumerate(keywords["genres"]))
    if kind.form == "function":
        keywords["items"] = source.ids
    if case.path != "sharded" or form.in_shards is None:
        data = form.in_memory(source)
    elif kind.form == "sets":
        data = submax.read_sets(form.in_shards(source)[-1], input_format="sets")
    else:
        data = submax.read_table(form.in_shards(source)[-1])
    objective = getattr(submax, kind.maker)(data, **keywords)
    return objective if term.factor == 1 else term.factor * objective


def solved(case, objective, settings):
    if case.is_curve and settings["k"] <= case.n:
        others = {name: each for name, each in settings.items() if name != "k"}
        # A smaller k may be refused where this one is not.
        with suppress(submax.SubmaxError):
            return submax.curve(
                objective, range(max(settings["k"] - 2, 0), settings["k"] + 1), jobs=1, **others
            )[-1]
    return submax.maximize(objective, jobs=1, **settings)


def through_library(case):
    settings = with_ids(case, case.settings)
    try:
        objective = sum(objective_of(case, term, f"term{at}", settings) for at, term in enumerate(case.terms))
        if case.added_scores:
            objective += submax.Scores(dict(zip(ids_of(case), case.added_scores, strict=True)))
        return json.loads(json.dumps(solved(case, objective, settings).to_dict()))
    except submax.SubmaxError as error:
        return Refusal(str(error))


def words_for(name, value):
    """A keyword as the command takes it."""
    flag = {"k": "-k", "algorithm": "--alg"}.get(name, "--" + name.replace("_", "-"))
    if isinstance(value, bool):
        return [flag] if value else [] if name == "monotone" else [f"--no-{name}"]
    if name in OTHER_TABLES:
        value = FORMS["points"].written(value)[-1]
    elif name in ID_LISTS:
        value = write_sets(f"{name}.txt", [[each] for each in value])
    elif name == "genres":
        rows = [(at, f"Film {at}", "|".join(each) or "unknown") for at, each in enumerate(value)]
        value = write_csv("movies.csv", ["movieId", "title", "genres"], rows)
    elif name == "quotas":
        value = write_csv(
            "quotas.csv", ["group", "min", "max"], [(group, *each) for group, each in value.items()]
        )
    elif isinstance(value, dict):
        value = write_csv(f"{name}.csv", ["id", name], value.items())
    elif isinstance(value, tuple):
        value = "{}:{}".format(*value)
    return [flag, str(value)]


def command_line(case):
    (term,) = case.terms
    kind = KINDS[term.kind]
    form = FORMS[kind.form]
    settings = with_ids(case, case.settings | ({} if case.evaluated is None else {"set": case.evaluated}))
    source, keywords = posed(case, term, "input", settings)
    words = ["solve", "-j", "1"] if case.evaluated is None else ["eval"]
    words += ["--json", "--objective", "drawn_function.py:value" if kind.form == "function" else kind.name]
    words += [word for name, value in (keywords | settings).items() for word in words_for(name, value)]
    write = form.in_shards if case.path == "sharded" and form.in_shards else form.written
    return words + write(source)


def through_command(case):
    run = CliRunner().invoke(program, command_line(case), catch_exceptions=False)
    if run.exit_code:
        return Refusal(" ".join(run.stderr.rpartition("Error: ")[2].split()))
    return json.loads(run.stdout)


def outcome_of(case):
    """The JSON, or a `Refusal`."""
    return through_command(case) if case.through == "command" else through_library(case)
