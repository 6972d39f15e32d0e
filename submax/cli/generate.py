"""`submax generate`."""

from itertools import chain
from typing import Any

import click

from submax.bench.generators import MODELS, edge_lines
from submax.bench.generators import generate as generate_edges
from submax.cli import options
from submax.cli.files import check_outputs, check_text_name, write_output
from submax.cli.guidance.command import SectionedCommand
from submax.errors import flag


@click.command(cls=SectionedCommand)
@click.argument("model", metavar="er|ba|ws|sbm", shell_complete=options.completing(MODELS))
@click.option("-n", "--nodes", default=500, type=int, metavar="N", help="The number of nodes. [500]")
@click.option("--seed", default=0, type=int, metavar="N", help="The same seed gives the same graph. [0]")
@click.option(
    "-p",
    "--probability",
    type=float,
    metavar="P",
    help="er: of each edge. ws: of rewiring [0.1]. sbm: of an edge within a cluster [0.1].",
)
@click.option("--degree", type=float, metavar="X", help="er: the mean degree [5]. ws: on the ring [2].")
@click.option("-m", "--attach", type=int, metavar="N", help="ba: the edges of each new node. [1]")
@click.option("--clusters", type=int, metavar="N", help="sbm: how many. [one for 55 nodes]")
@click.option("--between", type=float, metavar="P", help="sbm: the probability of an edge across. [0]")
@options.output
def generate(model: str, nodes: int, seed: int, output: str | None, **flags: Any) -> None:
    """Write a random graph as an edge list.

    The models are Erdős–Rényi, Barabási–Albert, Watts–Strogatz and the stochastic block model. A node
    without edges is written as a self-loop, so that it is still a node when read back.

    \b
    Example:
      submax generate ba -n 100000 --seed 1 -o graph.txt
    """
    check_text_name(output)
    check_outputs([output], [])
    settings = {name: value for name, value in sorted(flags.items()) if value is not None}
    edges = generate_edges(model, nodes, seed, **settings)
    given = "".join(f" {flag(name)} {value}" for name, value in settings.items())
    heading = f"# submax generate {model} -n {nodes} --seed {seed}{given}\n".encode()
    write_output(output, chain([heading], edge_lines(edges)))
