"""The algorithms by name."""

from submax.algorithms.spec import Algorithm
from submax.registry import Registry

ALGORITHMS: Registry[Algorithm] = Registry(
    "algorithm",
    "submax.algorithms",
    {
        "auto": "lazy_greedy:AUTO",
        "exact": "lazy_greedy:EXACT",
        "greedy": "greedy:GREEDY",
        "lazy-greedy": "lazy_greedy:LAZY_GREEDY",
        "random": "random_set:RANDOM",
        "iterated-greedy": "iterated_greedy:ITERATED_GREEDY",
        "ast": "ast:AST",
        "atg": "atg:ATG",
        "fast": "fast:FAST",
        "adaptive-sequencing": "adaptive_sequencing:ADAPTIVE_SEQUENCING",
        "iterative-filtering": "filtering:ITERATIVE_FILTERING",
        "amortized-filtering": "filtering:AMORTIZED_FILTERING",
        "pig": "pig:PIG",
        "pitg": "pig:PITG",
        "interlace-greedy": "interlace_greedy:INTERLACE_GREEDY",
        "interpolated-greedy": "interlace_greedy:INTERPOLATED_GREEDY",
        "fast-interlace-greedy": "fast_interlace_greedy:FAST_INTERLACE_GREEDY",
        "fast-interpolated-greedy": "fast_interlace_greedy:FAST_INTERPOLATED_GREEDY",
        "threshold-greedy": "threshold_greedy:THRESHOLD_GREEDY",
        "ltlg": "ltlg:LTLG",
        "ls-pgb": "ls_pgb:LS_PGB",
        "exhaustive-maximization": "exhaustive_maximization:EXHAUSTIVE_MAXIMIZATION",
        "randomized-parallel-greedy": "randomized_parallel_greedy:RANDOMIZED_PARALLEL_GREEDY",
        "anm": "anm:ANM",
        "par-cardinal": "par_cardinal:PAR_CARDINAL",
        "par-ssp": "par_ssp:PAR_SSP",
        "par-skp": "par_skp:PAR_SKP",
        "blits": "blits:BLITS",
        "ene-nguyen": "ene_nguyen:ENE_NGUYEN",
        "random-greedy": "random_greedy:RANDOM_GREEDY",
        "guided-random-greedy": "guided_random_greedy:GUIDED_RANDOM_GREEDY",
        "fast-random-greedy": "random_greedy:FAST_RANDOM_GREEDY",
    },
)
