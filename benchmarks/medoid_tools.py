"""A peer's k-medoids as a whole command, which `medoids.py` times. Each imports only its own library.

python benchmarks/medoid_tools.py TOOL TABLE.npy METRIC K
"""

import json
import sys

import numpy as np


def faiss_rows(table, metric, k):
    """k-means with faiss's default settings, then the row nearest to each centre."""
    import faiss

    if metric == "cosine":
        faiss.normalize_L2(table)
    means = faiss.Kmeans(table.shape[1], k, spherical=metric == "cosine")
    means.train(table)
    # Unlike an index, knn makes no copy of the table. Among unit rows the nearest has the greatest cosine.
    return faiss.knn(means.centroids, table, 1)[1].ravel()


def onebatch_rows(table, metric, k):
    from onebatch import OneBatchPAM

    return OneBatchPAM(n_medoids=k, distance=metric, random_state=0).fit(table).medoid_indices_


def distance_matrix(table, metric):
    """One float32 product, finished in place. scikit-learn's and SciPy's Euclidean distances are slower."""
    if metric == "cosine":
        table /= np.linalg.norm(table, axis=1, keepdims=True)
        matrix = -table @ table.T
        matrix += 1
    else:
        squares = np.einsum("ij,ij->i", table, table)
        matrix = table @ table.T  # NumPy sees the symmetry, which saves time on wide tables
        matrix *= -2
        matrix += squares
        matrix += squares[:, None]
        np.sqrt(np.maximum(matrix, 0, out=matrix), out=matrix)
    np.fill_diagonal(matrix, 0)
    return matrix


def fasterpam_rows(table, metric, k):
    import kmedoids

    return kmedoids.fasterpam(distance_matrix(table, metric), k, random_state=0).medoids


PEERS = {"faiss": faiss_rows, "OneBatchPAM": onebatch_rows, "FasterPAM": fasterpam_rows}

if __name__ == "__main__":
    tool, path, metric, k = sys.argv[1:]
    rows = PEERS[tool](np.load(path), metric, int(k))
    print(json.dumps({"selected": [int(row) for row in rows]}))
