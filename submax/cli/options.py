"""The flags that several commands share. A flag that is not given arrives as None."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar, cast

import click
from click.shell_completion import CompletionItem

from submax.algorithms.spec import CHECKS, THRESHOLD_STEPS, UNCONSTRAINED_STEPS
from submax.kernels.passes.adjacency import RULES
from submax.objectives.registry import OBJECTIVES

F = TypeVar("F", bound=Callable[..., Any])
FILE = click.Path(allow_dash=True, readable=False)
RUN = "The run"
MOST_SIZES = 10_000

Size = int | str


class Sectioned(click.Option):
    """An option that `--help` lists under a heading."""

    def __init__(self, *arguments: Any, section: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.section = section


def option(section: str, *names: str, **settings: Any) -> Callable[[F], F]:
    return click.option(*names, cls=Sectioned, section=section, **{"default": None, **settings})


def together(*decorators: Callable[[F], F]) -> Callable[[F], F]:
    def decorate(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def completing(names: Iterable[str]) -> Callable[..., list[CompletionItem]]:
    return lambda _, __, typed: [CompletionItem(name) for name in names if name.startswith(typed)]


def comma_list(convert: Callable[[str], Any], example: str) -> Callable[..., list[Any] | None]:
    def parse(_: click.Context, __: click.Parameter, text: str | None) -> list[Any] | None:
        try:
            return None if text is None else [convert(part.strip()) for part in text.split(",")]
        except ValueError:
            raise click.BadParameter(f"{text!r} is not a list such as {example}.") from None

    return parse


def number_or_word(_: click.Context, __: click.Parameter, text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def split_flags(flags: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The given flags of the algorithm, and those of the objective and its reader."""
    given = {name: value for name, value in flags.items() if value is not None}
    settings = {name: given.pop(name) for name in CHECKS if name in given}
    return settings, given


def objective(required: bool = True) -> Callable[[F], F]:
    return click.option(
        "--objective",
        required=required,
        metavar="NAME",
        shell_complete=completing(OBJECTIVES),
        help="What to maximise, such as maxcut, max-cover or facility-location (see submax list); "
        "or your own FILE.py:function.",
    )


def size_or_share(_: click.Context, __: click.Parameter, text: str | None) -> int | str | None:
    if text is not None and text.strip().endswith("%"):
        from submax.solve.tasks import share_in

        share_in(text)
        return text
    return None if text is None else int(click.IntRange(0)(text))


def size_list(context: click.Context, parameter: click.Parameter, text: str | None) -> list[Size] | None:
    """Numbers, shares, and ranges FIRST-LAST or FIRST:LAST with both ends, perhaps with :STEP."""
    if text is None:
        return None
    sizes: list[Size] = []
    for part in map(str.strip, text.split(",")):
        ends = re.fullmatch(r"(\d{1,9})\s*[-:]\s*(\d{1,9})(?::(\d{1,9}))?", part)
        first, last, step = (int(each or 1) for each in ends.groups()) if ends else (0, 0, 0)
        if step and 0 <= last - first < MOST_SIZES * step:
            sizes += range(first, last + 1, step)
        elif not ends and re.fullmatch(r"(?!0\d\d$)\+?\d+|.*%", part):
            sizes.append(cast(Size, size_or_share(context, parameter, part)))
        else:
            raise click.BadParameter(
                f"write one number without commas, a rising range of at most {MOST_SIZES:,} such as 1-20 or "
                "10-100:10, or a list such as 5,10,20."
            )
    return sizes


def one_or_more_sizes(
    context: click.Context, parameter: click.Parameter, text: str | None
) -> Size | list[Size] | None:
    """A list, even of one, stands for a curve."""
    is_list = text is not None and re.search(r"\d\s*[-:]|,", text)
    return (size_list if is_list else size_or_share)(context, parameter, text)


def is_own_function(objective: str) -> bool:
    """Also where the function's name is lacking, which is refused later."""
    return ":" in objective or objective.endswith(".py")


def algorithm_files(names: Iterable[str]) -> list[str]:
    """The files, or modules, of those algorithms that are the user's own."""
    bare = (re.sub(r"(:[^:]*=[^:]*)+$", "", name) for name in names)
    return [name.rpartition(":")[0] for name in bare if ":" in name]


objective_name = together(click.argument("path", metavar="FILE", type=FILE), objective())

constraints = together(
    click.option("--include", type=FILE, metavar="FILE", help="Ids that must be chosen, one a line."),
    click.option("--exclude", type=FILE, metavar="FILE", help="Ids that must not be chosen, one a line."),
)

jobs = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1),
    metavar="N",
    help="Workers. Only auto on your own function chooses by it. [all cores]",
)
no_bound = click.option("--no-bound", is_flag=True, help="Do not bound how far from optimal the set can be.")
quiet = option("Output", "-q", "--quiet", is_flag=True, help="No notices or progress.")
output = option(
    "Output", "-o", "--output", type=FILE, metavar="FILE", help="Write the output here, and print nothing."
)
trace = option(
    "Output", "--trace", is_flag=True, help="Record each time that the best set improves, in the JSON."
)

# The headings of --help.
A = "Settings of --alg"
O = "Objective"  # noqa: E741
T = "Tables"
R = "Reading"
U = "Your own function"
W = "Weights, scores and given items"

epsilon = option(
    A, "--epsilon", type=float, metavar="X", help="Accuracy. [by the algorithm; see submax list]"
)
algorithm_flags = together(
    option(
        A,
        "--no-lazy",
        is_flag=True,
        help="Ask for every gain that the paper does, though an old one rules it out.",
    ),
    option(A, "--delta", type=float, metavar="X", help="Failure probability. [by the algorithm]"),
    option(A, "--strict", is_flag=True, help="Use the theorem's constants, not the experiments'."),
    option(A, "--samples", type=int, metavar="N", help="Random sets behind each estimate. [100]"),
    option(
        A, "--pools", type=int, metavar="N", help="pitg and the interpolated greedies: the paper's ℓ. [5]"
    ),
    option(
        A, "--blocks", type=int, metavar="N", help="The set is built in this many. [filtering 20, blits 10]"
    ),
    option(
        A, "--threshold-step", metavar="NAME", help=f"ast, atg: {', '.join(THRESHOLD_STEPS)}. [threshseq]"
    ),
    option(A, "--bisect", is_flag=True, help="Search by halving: fewer queries, more rounds."),
    option(
        A,
        "--unconstrained",
        metavar="NAME",
        help=f"For the step without k: {', '.join(UNCONSTRAINED_STEPS)}. [random]",
    ),
)

worker_flags = together(
    option(
        U,
        "--backend",
        metavar="NAME",
        help="processes, threads (for code that waits) or inline. [inline, until processes pay]",
    ),
    option(U, "--scheduler", metavar="ADDRESS", help="Evaluate, or read shards, on this Dask cluster."),
)

# The flags of an objective that name a file to read, or may.
INPUT_FLAGS = ("genres", "weights", "candidates", "given", "given_rows", "scores", "query")


def input_files(flags: Mapping[str, Any]) -> list[str | None]:
    return [flags.get(name) for name in INPUT_FLAGS]


objective_flags = together(
    option(W, "--weights", metavar="COLUMN|FILE", help="How much each served row, element or node counts."),
    option(
        W,
        "--radius",
        type=float,
        metavar="R",
        help="max-cover: cover the rows this near. max-min: keep no two so near.",
    ),
    option(
        W,
        "--candidates",
        type=FILE,
        metavar="FILE",
        help="Choose among this table's rows, or these nodes, instead.",
    ),
    option(W, "--given", type=FILE, metavar="FILE", help="Ids that you have already. They cost none of k."),
    option(W, "--given-rows", type=FILE, metavar="FILE", help="The same, as rows of another table."),
    option(W, "--scores", metavar="COLUMN|FILE", help="Add the chosen items' scores to the value."),
    option(
        W,
        "--query",
        type=FILE,
        metavar="FILE",
        help="Score by the greatest similarity to these rows. For items like each of them, see --served-by.",
    ),
    option(W, "--score-weight", type=float, metavar="W", help="What the scores are multiplied by. [1]"),
    option(U, "--monotone", is_flag=True, help="It never falls when an item is added."),
    option(
        U, "--not-submodular", "submodular", flag_value=False, help="Trust no old gain, and claim no bound."
    ),
    option(U, "--batch", is_flag=True, help="It takes a list of sets, and returns a value for each."),
    option(
        O,
        "--alpha",
        metavar="X",
        callback=number_or_word,
        help="revmax: the exponent, or 'random'. movie-rec: a genre's weight.",
    ),
    option(
        O,
        "--probability",
        type=float,
        metavar="P",
        help="Of winning a neighbour. [influence 0.01, cascade 1/in-degree]",
    ),
    option(O, "--edge-probabilities", is_flag=True, help="cascade: the weights are those probabilities."),
    option(O, "--model", metavar="ic|lt", help="cascade: independent cascade, or linear thresholds. [ic]"),
    option(O, "--accuracy", type=float, metavar="X", help="cascade: sample until the error is this. [0.025]"),
    option(O, "--simulations", type=int, metavar="N", help="cascade: a fixed size for each sample instead."),
    option(O, "--closed", is_flag=True, help="max-cover: a chosen node covers itself too."),
    option(
        O,
        "--random-weights",
        metavar="LOW,HIGH",
        callback=comma_list(float, "0,1"),
        help="Replace the weights by uniform random ones.",
    ),
    option(
        O, "--instance-seed", type=int, metavar="N", help="The seed of what is random in the objective. [0]"
    ),
    option(O, "--genres", type=FILE, metavar="FILE", help="movie-rec: movies.csv, movies.dat or u.item."),
    option(O, "--impute/--no-impute", help="movie-rec: estimate missing ratings, or take 0. [impute]"),
    option(O, "--rank", type=int, metavar="N", help="movie-rec: of the imputation. [10]"),
    option(
        O, "--beta", type=float, metavar="X", help="movie-rec: the weight of a user who loves a member. [1]"
    ),
    option(
        T,
        "--metric",
        metavar="NAME",
        help="euclidean, manhattan, cosine, correlation, rbf, tanimoto, haversine, linear (log-det); "
        "shortest-path along a graph; or the table is the matrix: similarity, distance. [euclidean]",
    ),
    option(T, "--gamma", type=float, metavar="X", help="In exp(−γ distance²). [1 / the total variance]"),
    option(T, "--noise", type=float, metavar="V", help="log-det: the V in log det(I + K / V). [1]"),
    option(T, "--transpose", is_flag=True, help="The columns are the items, and their names the ids."),
    option(T, "--redundancy", type=float, metavar="X", help="graph-cut: the λ, at most 1. [1]"),
    option(T, "--memory", metavar="SIZE", help="Such as 2G. [half of what is free; for shards, 1G]"),
    option(
        T, "--neighbors", type=int, metavar="K", help="Inexact: see each row's K most similar items only."
    ),
    option(T, "--served-by", type=int, metavar="R", help="facility-location: a row counts its R best. [1]"),
    option(T, "--sample", type=int, metavar="N", help="Inexact: choose among, and for, N random rows."),
    option(T, "--id-column", metavar="COLUMN", help="A name, or position from 1. [detected]"),
    option(
        T,
        "--columns",
        metavar="LIST",
        help="Use only these: names, positions, or ranges like 2-5. Of edges, the two ends; of pairs, "
        "ITEM,ELEMENT; of long distances, SERVED,SITE,DISTANCE.",
    ),
    option(T, "--drop-columns", metavar="LIST", help="Use all but these."),
    option(T, "--missing", metavar="drop|mean", help="Drop rows with a gap, or fill in the column's mean."),
    option(T, "--standardize", is_flag=True, help="Give each column mean 0 and variance 1."),
    option(
        R,
        "--input-format",
        metavar="NAME",
        help="Such as edgelist, adjlist, pairs, sets, matrix, jsonl, vectors or libsvm. [detected]",
    ),
    option(R, "--directed/--undirected", help="Overrule what the file says. [undirected]"),
    option(R, "--unweighted", is_flag=True, help="Give every edge weight 1."),
    option(R, "--weight-column", metavar="COLUMN", help="The weights' name, or position from 1."),
    option(
        R,
        "--duplicates",
        type=click.Choice(RULES),
        metavar="RULE",
        help=f"For a repeated pair: {', '.join(RULES)}. [max; of lengths, min]",
    ),
    option(R, "--header/--no-header", help="Whether the first row holds names. [detected]"),
    option(R, "--delimiter", metavar="CHAR", help="A character, 'tab' or 'space'. [detected]"),
    option(R, "--decimal-comma", is_flag=True, help="Read 1,250 as one and a quarter."),
    option(R, "--thousands", metavar="CHAR", help="The mark between groups of digits, such as , or space."),
    option(R, "--smiles", metavar="COLUMN", help="Compare molecules by this column's Morgan fingerprints."),
    option(R, "--encoding", metavar="NAME", help="Such as utf-8, utf-16 or cp1252. [detected]"),
    option(R, "--sheet", metavar="NAME", help="Of an Excel workbook. [the first]"),
)
