"""Estimators for scikit-learn, which is the extra `sklearn`."""

from importlib.util import find_spec

if find_spec("sklearn") is None:
    raise ModuleNotFoundError(
        "submax.sklearn needs scikit-learn, of the extra 'sklearn'. Install it with: "
        'pip install scikit-learn (or, in a clone of submax: pip install ".[sklearn]").',
        name="sklearn",
    )

from submax.sklearn.kmedoids import KMedoids

__all__ = ["KMedoids"]
