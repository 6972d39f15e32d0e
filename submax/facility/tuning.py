"""The tuning of facility location. Work is in the unit of support/effort.py."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StartTuning:
    """The sample on which greedy finds a first set, where all pairs would take too long."""

    rows_a_member: int = 3  # swaps mend the set anyway
    fewest_rows: int = 2500  # greedy takes a few hundredths of a second on these
    most_rows: int = 4000  # beyond these, greedy works on the sample's graph of neighbours
    graph_rows_a_member: int = 10
    network_effort: float = 0.25  # of the subproblem that stands for a large network
    most_valuing_work: float = 1e11  # beyond it, greedy's set is not valued before the swaps
    pair_work: float = 6  # of greedy on all pairs, for each
    multiplication_work: float = 0.02  # and for each multiplication of its product


@dataclass(frozen=True)
class GraphTuning:
    """The graph of neighbours, and other work that looks only at each row's nearest cells."""

    most_items_a_member: int = 40  # with more, a row would need hundreds of neighbours
    neighbours: int = 50  # of a row, on average, unless the ranks below say otherwise
    least_rank: int = 3
    most_rank: int = 5
    passes: float = 1  # finding pairs may take the work of so many passes over the points and the members
    most_cells: int = 20  # and no more than that of comparing each point with so many cells of mean size
    most_hidden: float = 0.01  # share of the loss, above the caps
    enough_gain: float = 0.03  # of a round, for another; the first gains 1% on ordinary data
    most_complete_range: float = 1000  # of all savings over the loss, in a graph of all pairs
    fewest_sorted_clients: int = 50_000  # fewer fit in the cache
    fewest_probed_members: int = 1000
    looked_at_members: int = 250  # by a row that seeks its nearest


@dataclass(frozen=True)
class SearchTuning:
    """A round of swaps at effort 1: its clients, its candidates and its pairs."""

    cap_rank: int = 3  # a client's cap is the cost of its third nearest member, as a swap needs two
    clients_a_member: int = 200  # fewer would fit the medoids to the sample
    fewest_clients: int = 20_000
    least_cluster_clients: int = 12  # so that a cluster has none only once in 160,000 times
    cheap_share: float = 1 / 6  # so many more rows cost little beside a pass, and tell close rivals apart
    most_clients_a_member: int = 2000  # of those further rows
    most_client_entries: float = 6e7  # 240 MB in single precision
    pairs: float = 1.5e6  # a sweep over these takes a few milliseconds
    most_pairs: float = 3e7  # at any effort
    work: float = 1e9  # of finding them
    fewest_candidates_a_member: int = 6
    most_candidates_a_member: int = 24  # on a large table; more lie too far from the means to matter
    most_descent_pairs: float = 1e7  # of the last descent on a small table, which tries every contender
    most_descent_work: float = 1.5e8  # of finding those, again for each sweep
    batch_pairs: float = 5e6  # that it holds at once
    warm_effort: float = 0.15  # of the first rounds, from the set of a nearby k
    warm_contenders: int = 300  # that such a run's last descent tries
    coarse_rounds: int = 2  # on a sample alone, where that is under a quarter of the table
    most_seed_batches: int = 16  # each must halve the squared costs, so few are ever drawn
    most_rounds: int = 5  # without a time limit
    most_effort: float = 1e4  # with one; by then a subproblem is as large as it can be
    cheap_work: float = 1.75e9  # rounds within this go on for a small gain, and others for a large one
    small_gain: float = 0.002  # as a share of the net value
    least_valued_gain: float = 1e-5  # on a large table; a smaller one is not worth a pass
    flat_gain: float = 0.005  # in few dimensions, where rounds skip most pairs and members move far
    large_gain: float = 0.2  # such a round began far from good sets, where its pairs say little


@dataclass(frozen=True)
class SwapTuning:
    """Descents and annealing within one subproblem."""

    effort_work: float = 6e8  # of a search, for which the subproblem is that of effort 1
    stage_work: float = 1e7  # between two looks at the clock
    least_gain: float = 1e-11  # of a swap, as a share of all savings; less may be rounding
    most_descent_sweeps: int = 30  # a descent usually ends within a few
    # The first of a run, in turn, as shares of what it would cost to drop a lesser member.
    temperatures: tuple[float, ...] = (0.01, 0.05, 0.02, 0.1)
    # By what share the price of the budget rises when one usual member too many is bought, step by step.
    penalty_slopes: tuple[float, ...] = (0.03, 0.03, 0.1, 0.3, 1, 4)


@dataclass(frozen=True)
class BoundTuning:
    """The bound's clients, their pairs, and the descent on their prices."""

    pass_work: float = 3.75e9  # a large table's default pass takes this, and that of the following
    pass_clients: int = 1500  # compared with every item, so that the gap does not grow with the table
    network_searches: int = 150  # a large network's pass takes the work of so many whole searches instead
    most_network_pairs: float = 6e6  # its searches hold them several times over
    fewest_draws: int = 500  # fewer leave a margin as large as the loss
    most_draws: int = 200_000  # the pairs of more would not fit
    # A sample with fewer draws than this for each member flatters the sets that suit it. All points are then
    # clients, and look only at their nearest cells.
    fewest_draws_a_member: int = 20
    all_pairs_factor: float = 2.5  # times the default pass, which a proof is worth
    checking_share: float = 0.6  # of the pass, for the clients that show what probing missed
    trial_checks: int = 100
    most_missed: float = 0.04  # in those, as a share of a client's mass
    fewest_checks: int = 1500
    most_checks: int = 20_000
    work_a_pair: float = 1000  # of the pass, for each pair that it may keep
    pairs_a_client: float = 150  # that may be held where all points are clients
    easy_pairs: float = 3e6  # may always be held
    most_pairs: float = 2.5e7  # 1 GB
    flat_factor: int = 4  # times the pilot's items and steps, in few dimensions
    pilot_items: int = 200_000  # among which a pilot looks for candidates
    most_entries: float = 1.5e7  # of the table, for the default work of the descent and of polish
    warm_effort: float = 0.25  # share of the default work, after a run with a nearby k
    warm_pairs: float = 6e5  # that such a run holds, since the last one's favoured items lead its pilot
    warm_steps: int = 100  # of that pilot
    fewest_steps: int = 50  # of a descent; fewer leave most of the gap
    most_steps: int = 4000
    # A few hundred rows with scores are the hits of a search, for which someone waits.
    brief_pairs: int = 250_000
    brief_steps: int = 32
    brief_gap: float = 0.006  # at which those steps end, and no annealing follows
    fewest_unproven_items: int = 50  # with fewer, those steps often end in a proof, and so all are taken


@dataclass(frozen=True)
class ShardTuning:
    """What passes over shards bring into one process."""

    first_rows_a_member: int = 256  # of the uniform sample, which must do for a good first set
    fewest_first_rows: int = 25_000
    least_rows_a_member: int = 10  # in any sample, however little memory there is
    least_rows: int = 500
    central_rows: int = 3000  # near the clusters' means, within the following for each member
    central_a_member: tuple[int, int] = (6, 40)
    priced_rows: int = 10_000  # that the bound's pass sends, and the following for each member
    priced_a_member: int = 20


START = StartTuning()
GRAPH = GraphTuning()
SEARCH = SearchTuning()
SWAPS = SwapTuning()
BOUND = BoundTuning()
SHARDS = ShardTuning()
