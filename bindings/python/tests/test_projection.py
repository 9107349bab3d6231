import pickle

import numpy as np
import pytest

import sketch
from sketch import RandomMap, SketchError, Status

pytestmark = pytest.mark.parametrize("dtype", [np.float32, np.float64])


def close(actual, expected):
    return np.allclose(actual, expected, rtol=0, atol=200 * np.finfo(actual.dtype).eps * np.abs(expected).max())


def test_the_transform_is_the_product_with_sylvester_s_matrix(random, dtype):
    matrix = np.ones((1, 1))
    for _ in range(6):
        matrix = np.kron([[1, 1], [1, -1]], matrix)
    values = random.standard_normal((3, 64), dtype)
    expected = values @ matrix
    assert close(sketch.hadamard(values), expected) and close(sketch.hadamard(np.asfortranarray(values)), expected)
    assert sketch.hadamard(values, out=values) is values and close(values, expected)
    with pytest.raises(SketchError, match="power of two"):
        sketch.hadamard(values[:, :63])


def test_a_rotation_is_orthogonal_and_inverts(dtype):
    rotation = sketch.rotate(np.eye(50, dtype=dtype), seed=3, rounds=2)
    assert rotation.dtype == dtype and np.abs(rotation).max() < 0.9 and close(rotation @ rotation.T, np.eye(50))
    assert close(sketch.unrotate(rotation, seed=3, rounds=2), np.eye(50))


@pytest.mark.parametrize("method", ["fast", "gaussian", "sparse"])
def test_a_map_keeps_lengths(random, dtype, method):
    sparse = pytest.importorskip("scipy.sparse")
    rows = random.standard_normal((20, 2000), dtype)
    shrink = RandomMap(2000, sketch.map_dimensions(method, 21, 0.3), method, seed=5)
    mapped = shrink.apply(rows)
    assert mapped.dtype == dtype and np.abs((mapped ** 2).sum(1) / (rows ** 2).sum(1) - 1).max() < 0.3
    assert close(shrink.apply(sparse.csc_matrix(rows)), mapped) and np.array_equal(shrink.apply(rows[3]), mapped[3])
    assert np.array_equal(pickle.loads(pickle.dumps(shrink)).apply(rows), mapped)
    assert shrink.apply(rows[:0]).shape == (0, shrink.output_dimensions)


def test_a_map_refuses_rows_that_do_not_fit(dtype):
    shrink, values = RandomMap(4, 4, "sparse", non_zeros=min(4, sketch.map_non_zeros(9, 0.1))), np.ones(4, dtype)
    for call in (lambda: shrink.apply(values[:3]), lambda: shrink.apply(values, out=values),
                 lambda: shrink.apply_sparse([0, 5], range(4), values), lambda: shrink.apply_sparse([], [], []),
                 lambda: shrink.apply_sparse([0, 4], range(3), values),
                 lambda: shrink.apply_sparse([0, 1], [2**32], [1])):
        with pytest.raises(ValueError):
            call()
    with pytest.raises(SketchError):
        shrink.apply_sparse([0, 1], [4], values[:1])


def test_a_cauchy_map_bounds_l1_norms(dtype):
    shrink = RandomMap(3, 500, "cauchy", storage="f32")
    first, second = shrink.apply(np.array([[1, -2, 3], [1, 8, 3]], dtype))
    for found, truth in [(sketch.l1_norm(first, 0.001), 6), (sketch.l1_distance(first, second, 0.001), 10)]:
        assert truth / 2 < found.lower < truth < found.upper < truth * 2
    assert len(pickle.dumps(shrink)) < 500
    with pytest.raises(ValueError):
        sketch.l1_distance(first, second[1:])


def test_least_squares_agrees_with_numpy_whole_and_in_pieces(random, dtype):
    matrix, targets = random.standard_normal((6000, 8), dtype), random.standard_normal(6000, dtype)
    best, [squares], *_ = np.linalg.lstsq(matrix.astype(float), targets.astype(float), rcond=None)
    result = sketch.least_squares(matrix, targets)
    assert np.allclose(result.solution, best, rtol=0, atol=1e-12) and (result.rows, result.rank) == (6000, 8)
    assert result.residual == pytest.approx(squares ** 0.5)

    first, second = sketch.LeastSquaresSketch(8), sketch.LeastSquaresSketch(8)
    first.add(matrix[:100], targets[:100])
    second.add(matrix[100:], targets[100:])
    first.merge(pickle.loads(pickle.dumps(second)))
    assert (first.rows, first.columns) == (6000, 8)
    for quick in (first.solve(), sketch.least_squares(matrix, targets, "quick")):
        assert np.linalg.norm(matrix @ quick.solution - targets) < 1.03 * squares ** 0.5 and quick.passes == 1
    refiner, done = sketch.LeastSquaresRefiner(first), False
    while not done:
        refiner.add(matrix, targets)
        done = refiner.end_pass()
    assert np.allclose(refiner.solution().solution, best, rtol=0, atol=1e-12)


def test_least_squares_says_how_far_it_got(random, dtype):
    matrix, targets = random.standard_normal((6000, 8), dtype), random.standard_normal(6000, dtype)
    with pytest.raises(SketchError) as caught:
        sketch.least_squares(matrix, targets, max_passes=2)
    assert caught.value.status is Status.ITERATION_LIMIT and caught.value.partial.solution.shape == (8,)
    targets[17] = np.nan
    with pytest.raises(SketchError) as caught:
        sketch.LeastSquaresSketch(8).add(matrix, targets)
    assert (caught.value.status, caught.value.applied) == (Status.NOT_FINITE, 17)
    for call in (lambda: sketch.least_squares(matrix, targets[1:]),
                 lambda: sketch.LeastSquaresSketch(9).add(matrix, targets)):
        with pytest.raises(ValueError):
            call()
