"""The positioning engine, linearised at the true spot: range errors in, position errors out."""

import math

import numpy as np

# The residual beyond which the loss grows linearly.
HUBER_M = {"robust": 0.1, "least-squares": math.inf}
_MOST_ITERATIONS = 150
_SETTLED_M = 1e-4
# Any step up to twice the reweighted one still lowers the loss, and gets there sooner.
_RELAXATION = 1.7


def position_errors(gradients: np.ndarray, range_errors: np.ndarray, huber_m: float) -> np.ndarray:
    """(x or y, draw), from `gradients` (link, unknown) and `range_errors` (link, draw).

    Least squares first; then each range is reweighted by min(1, `huber_m` / |residual|).
    """
    # An orthonormal basis keeps single precision enough, and drops an undetermined height.
    basis, scales, axes = np.linalg.svd(gradients, full_matrices=False)
    rank = np.count_nonzero(scales > 1e-6)
    basis = basis[:, :rank].astype(np.float32)
    solution = basis.T @ range_errors
    if math.isfinite(huber_m):
        _reweight(basis, range_errors, huber_m, solution)
    return (axes[:rank, :2].T / scales[:rank]) @ solution


def _reweight(basis: np.ndarray, errors: np.ndarray, huber_m: float, solution: np.ndarray) -> None:
    rank = basis.shape[1]
    products = np.einsum("li,lj->ijl", basis, basis).reshape(rank * rank, -1)
    moving, estimate = np.arange(errors.shape[1]), solution
    for _ in range(_MOST_ITERATIONS):
        residuals = errors - basis @ estimate
        weights = huber_m / np.maximum(abs(residuals), huber_m)
        normal = (products @ weights).reshape(rank, rank, -1)
        change = solved(normal, basis.T @ (weights * residuals))
        solution[:, moving] = estimate = estimate + _RELAXATION * change
        unsettled = np.flatnonzero(abs(change).max(axis=0) > _SETTLED_M)
        if not len(unsettled):
            return
        if len(unsettled) < 0.7 * len(moving):
            moving, errors, estimate = (a.take(unsettled, -1) for a in (moving, errors, estimate))


def solved(matrices: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Gauss-Jordan over the first axes; for so small a matrix, far faster than LAPACK."""
    for pivot in range(len(sides)):
        factors = matrices[:, pivot] / matrices[pivot, pivot]
        factors[pivot] = 0
        sides -= factors * sides[pivot]
        matrices -= factors[:, None] * matrices[pivot]
    return sides / matrices.diagonal().T
