"""The algorithms by name."""

from submax.algorithms.spec import Algorithm
from submax.support.registry import Registry

ALGORITHMS: Registry[Algorithm] = Registry(
    "algorithm",
    "submax.algorithms",
    {
        "auto": "greedy.lazy_greedy:AUTO",
        "exact": "greedy.lazy_greedy:EXACT",
        "greedy": "greedy.plain:GREEDY",
        "lazy-greedy": "greedy.lazy_greedy:LAZY_GREEDY",
        "batch-greedy": "greedy.batch_greedy:BATCH_GREEDY",
        "random": "greedy.random_set:RANDOM",
        "iterated-greedy": "greedy.iterated_greedy:ITERATED_GREEDY",
        "ast": "thresholds.ast:AST",
        "atg": "thresholds.atg:ATG",
        "fast": "sequencing.fast:FAST",
        "adaptive-sequencing": "sequencing.adaptive_sequencing:ADAPTIVE_SEQUENCING",
        "iterative-filtering": "filtering.iterative:ITERATIVE_FILTERING",
        "amortized-filtering": "filtering.iterative:AMORTIZED_FILTERING",
        "pig": "interlacing.pig:PIG",
        "pitg": "interlacing.pig:PITG",
        "interlace-greedy": "interlacing.interlace_greedy:INTERLACE_GREEDY",
        "interpolated-greedy": "interlacing.interlace_greedy:INTERPOLATED_GREEDY",
        "fast-interlace-greedy": "interlacing.fast_interlace_greedy:FAST_INTERLACE_GREEDY",
        "fast-interpolated-greedy": "interlacing.fast_interlace_greedy:FAST_INTERPOLATED_GREEDY",
        "threshold-greedy": "greedy.threshold_greedy:THRESHOLD_GREEDY",
        "ltlg": "greedy.ltlg:LTLG",
        "sieve-streaming": "greedy.sieve_streaming:SIEVE_STREAMING",
        "ls-pgb": "thresholds.ls_pgb:LS_PGB",
        "exhaustive-maximization": "thresholds.exhaustive_maximization:EXHAUSTIVE_MAXIMIZATION",
        "randomized-parallel-greedy": "continuous.randomized_parallel_greedy:RANDOMIZED_PARALLEL_GREEDY",
        "anm": "thresholds.anm:ANM",
        "par-cardinal": "sequencing.par_cardinal:PAR_CARDINAL",
        "par-ssp": "sequencing.par_ssp:PAR_SSP",
        "par-skp": "sequencing.par_skp:PAR_SKP",
        "blits": "filtering.blits:BLITS",
        "ene-nguyen": "continuous.ene_nguyen:ENE_NGUYEN",
        "random-greedy": "greedy.random_greedy:RANDOM_GREEDY",
        "guided-random-greedy": "greedy.guided_random_greedy:GUIDED_RANDOM_GREEDY",
        "fast-random-greedy": "greedy.random_greedy:FAST_RANDOM_GREEDY",
    },
)

# For k-center and max-min, which have no gains for the others to ask about.
ON_DISTANCES: Registry[Algorithm] = Registry(
    "algorithm", "submax.algorithms", {"farthest-first": "greedy.farthest_first:FARTHEST_FIRST"}
)
