"""sketch project against dense products in numpy."""
import gzip
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import hadamard
from scipy.spatial.distance import pdist

import projection_reference as reference
from conftest import missing

METHODS = ["fast", "gaussian", "sparse", "cauchy"]
FASHION = Path("/usr/share/datasets/fashion-mnist/t10k-images-idx3-ubyte.gz")


@pytest.fixture
def project(sketch, tmp_path):
    """Projects an array, and returns the output and the report."""
    def run(array, *options):
        np.save(tmp_path / "in.npy", array)
        report = sketch.json("project", tmp_path / "in.npy", "-o", tmp_path / "out.npy", *options)
        return np.load(tmp_path / "out.npy"), report
    return run


def normal(*shape):
    return np.random.default_rng(1).standard_normal(shape)


@pytest.mark.parametrize("method", METHODS)
def test_the_matrix_is_the_documented_one_bit_for_bit(project, method):
    matrix, _ = project(np.eye(300), "--dims", 75, "--method", method, "--seed", 7)
    assert np.array_equal(matrix, getattr(reference, method)(7, 300, 75))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dtype, tolerance", [(np.float32, 1e-6), (np.float64, 2e-15)])
def test_rows_are_multiplied_by_that_matrix(project, method, dtype, tolerance):
    rows, matrix = normal(53, 700).astype(dtype), getattr(reference, method)(0, 700, 90)
    got, _ = project(rows, "--dims", 90, "--method", method)
    assert got.dtype == dtype
    assert (abs(got - rows @ matrix) <= tolerance * (abs(rows) @ abs(matrix))).all()


@pytest.mark.parametrize("method", METHODS)
def test_memory_changes_the_batches_but_not_the_bits(project, method):
    rows = normal(100, 600).astype(np.float32)
    outputs = [project(rows, "--dims", 40, "--method", method, "--memory", size)[0] for size in ("1K", "20K", "9M")]
    assert np.array_equal(outputs[0], outputs[1]) and np.array_equal(outputs[0], outputs[2])


@pytest.mark.parametrize("size", [64, 77])
def test_rotation_is_the_documented_one_and_can_be_undone(project, size):
    rows = normal(5, size)
    turned, _ = project(rows, "--method", "rotation", "--seed", 3)
    assert np.allclose(turned, rows @ reference.rotation(3, size), rtol=0, atol=1e-13)
    assert np.allclose(project(turned, "--method", "rotation", "--seed", 3, "--inverse")[0], rows, rtol=0, atol=1e-13)


def test_hadamard_is_orthonormal(project):
    assert np.allclose(project(np.eye(32), "--method", "hadamard")[0], hadamard(32) / np.sqrt(32))


@pytest.mark.parametrize("dtype", ["u1", "<i2", ">i4", "<u8", "<f2", ">f4", ">f8"])
@pytest.mark.parametrize("order", "CF")
def test_every_type_and_order_gives_the_same_rows(project, dtype, order):
    rows = np.random.default_rng(2).integers(0, 100, (9, 20))
    got, _ = project(np.array(rows, dtype, order=order), "--dims", 6)
    assert np.allclose(got, rows @ reference.fast(0, 20, 6), rtol=0, atol=1e-3)


def test_one_axis_is_one_vector(project):
    got, report = project(normal(200), "--dims", 16)
    assert got.shape == (16,) and np.allclose(got, normal(200) @ reference.fast(0, 200, 16))
    assert report["distortion"]["worst"] == pytest.approx(abs(got @ got / (normal(200) @ normal(200)) - 1))


def test_text_streams_through_a_pipe_without_its_labels(sketch):
    done = sketch("project", "-", "-o", "-", "--dims", 2, "--columns", "2-", stdin="id,a,b,c\nx,1,2,3\ny,4,5,7\n")
    got = np.loadtxt(done.stdout.splitlines(), delimiter=",")
    assert np.allclose(got, np.array([[1, 2, 3], [4, 5, 7]]) @ reference.fast(0, 3, 2))
    assert "distortion" in done.stderr


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_the_reported_distortion_is_the_true_one_at_any_scale(project, scale):
    rows = normal(30, 400)
    got, report = project(rows * scale, "--dims", 50)
    errors = abs(pdist(got / scale, "sqeuclidean") / pdist(rows, "sqeuclidean") - 1)
    assert report["distortion"] == pytest.approx(
        {"of": "squared l2", "pairs": 435, "median": np.median(errors), "worst": errors.max()})


def test_equal_rows_have_no_distortion_to_report(project):
    assert project(np.ones((4, 8)), "--dims", 2)[1]["distortion"] is None


@pytest.mark.parametrize("method", METHODS)
def test_fashion_mnist_distances_are_all_within_epsilon(project, method):
    if not FASHION.exists():
        missing("dataset-fashion-mnist is not installed")
    with gzip.open(FASHION) as file:
        pictures = np.frombuffer(file.read(16 + 200 * 784), np.uint8, offset=16).reshape(200, 28, 28)
    got, report = project(pictures, "--epsilon", 0.35, "--method", method)
    flat = pictures.reshape(200, 784).astype(float)
    if method == "cauchy":
        ratios = np.median(abs(got[1:] - got[:-1]), axis=1) / abs(flat[1:] - flat[:-1]).sum(axis=1)
    else:
        ratios = pdist(got, "sqeuclidean") / pdist(flat, "sqeuclidean")
        assert report["dims"] == 648
    assert abs(ratios - 1).max() < 0.35 and 0 < report["distortion"]["worst"] < 0.35


@pytest.mark.parametrize("value, words", [(np.nan, "row 900, column 3"), (np.inf, "row 900, column 3"),
                                          (3e38, "row 900: the result overflows")])
def test_a_bad_value_is_placed_and_leaves_the_old_output(sketch, tmp_path, value, words):
    rows = np.ones((1000, 300), np.float32)
    rows[899, 2:] = value
    np.save(tmp_path / "in.npy", rows)
    (tmp_path / "out.npy").write_text("old")
    assert words in sketch.error("project", tmp_path / "in.npy", "-o", tmp_path / "out.npy", "--dims", 4)
    assert sorted(os.listdir(tmp_path)) == ["in.npy", "out.npy"] and (tmp_path / "out.npy").read_text() == "old"


def test_a_ragged_row_is_placed(sketch, tmp_path):
    assert "line 3" in sketch.error("project", "-", "-o", tmp_path / "o.npy", "--dims", 1, stdin="1,2\n3,4\n5\n")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("options, words", [
    ("", "--dims is missing"), ("--dims 9", "more than the 3 columns"), ("--dims 2 --epsilon 0.1", "not both"),
    ("--dims 0", "whole number"), ("--epsilon 0.5", "--points"), ("--epsilon 0.5 --points 9", "needs"),
    ("--dims 2 --inverse", "cannot be undone"), ("--dims 2 --method sparse --non-zeros 3", "at most"),
    ("--dims 2 --method rotation", "keeps the 3 columns")])
def test_bad_usage_is_explained(sketch, tmp_path, options, words):
    assert words in sketch.error("project", "-", "-o", tmp_path / "o.npy", *options.split(), stdin="1,2,3\n", code=2)
