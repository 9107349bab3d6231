"""sketch regress against numpy's lstsq."""
import io
import os
import struct

import numpy as np
import pytest

import projection_reference as reference


@pytest.fixture
def regress(sketch, tmp_path):
    """Solves, and returns the coefficients and the report."""
    def run(matrix, targets, *options):
        np.save(tmp_path / "a.npy", matrix)
        np.save(tmp_path / "b.npy", targets)
        report = sketch.json("regress", tmp_path / "a.npy", tmp_path / "b.npy", "-o", tmp_path / "x.npy", *options)
        return np.load(tmp_path / "x.npy"), report
    return run


def problem(rows=6000, columns=30):
    random = np.random.default_rng(1)
    matrix = random.standard_normal((rows, columns))
    return matrix, matrix @ random.standard_normal(columns) + random.standard_normal(rows)


def lstsq(matrix, targets):
    return np.linalg.lstsq(matrix, targets, rcond=1e-13)[0]


def residual(matrix, targets, x):
    return float(np.linalg.norm(targets - matrix.astype(np.longdouble) @ x))


def table(matrix, targets, names="a,y,b,c"):
    text = io.StringIO()
    np.savetxt(text, np.insert(matrix, 1, targets, axis=1), delimiter=",", header=names, comments="")
    return text.getvalue()


def ill_conditioned():
    matrix, targets = problem()
    rotation = np.linalg.qr(matrix[:30])[0]
    return matrix @ (np.logspace(0, -10, 30)[:, None] * rotation), targets


def high_leverage():
    matrix, targets = problem()
    matrix[:30] = 1e8 * np.eye(30)
    targets[:30] = 1e8
    return matrix, targets


@pytest.mark.parametrize("make", [problem, ill_conditioned, high_leverage])
def test_both_methods_meet_their_residuals(regress, make):
    matrix, targets = make()
    best = residual(matrix, targets, lstsq(matrix, targets))
    x, report = regress(matrix, targets)
    assert residual(matrix, targets, x) == pytest.approx(best, rel=1e-10)
    assert report["rank"] == 30 and report["residual"] == pytest.approx(best, rel=1e-6)
    assert 0.2 < report["condition"] / np.linalg.cond(matrix / np.linalg.norm(matrix, axis=0)) < 5
    x, report = regress(matrix, targets, "--method", "quick")
    assert best < residual(matrix, targets, x) < 1.02 * best
    assert report["passes"] == 1 and report["residual"] == pytest.approx(best, rel=0.08)


def test_an_ill_conditioned_solution_is_as_good_as_lapack_s(regress):
    matrix, truth = ill_conditioned()[0], np.ones(30)
    error = np.linalg.norm(regress(matrix, matrix @ truth)[0] - truth)
    assert error < 1e-5 and error < 10 * np.linalg.norm(lstsq(matrix, matrix @ truth) - truth) + 1e-6


@pytest.mark.parametrize("dtype, order", [(">f4", "C"), ("<i2", "F")])
def test_other_types_and_orders(regress, dtype, order):
    matrix, targets = problem(500, 4)
    matrix = np.array(matrix * 100, dtype, order=order)
    assert np.allclose(regress(matrix, targets[:, None])[0], lstsq(matrix.astype(float), targets), rtol=1e-12, atol=0)


@pytest.mark.parametrize("rows", [5, 3000])
def test_dependent_columns_give_the_shortest_solution_and_a_warning(sketch, regress, tmp_path, rows):
    matrix, targets = problem(rows, 9)
    matrix[:, 2], matrix[:, 7] = 0, 100 * matrix[:, 0] - matrix[:, 4]
    x, report = regress(matrix, targets)
    assert report["rank"] == min(rows, 7) and np.allclose(x, lstsq(matrix, targets), rtol=0, atol=1e-11)
    assert "rank deficient" in sketch("regress", tmp_path / "a.npy", tmp_path / "b.npy").stderr


def test_columns_dependent_in_float32_are_pointed_out(sketch, regress, tmp_path):
    matrix, targets = problem(3000, 4)
    matrix[:, 3] = matrix[:, 0] + matrix[:, 1]
    assert regress(matrix.astype(np.float32), targets, "--rank-tolerance", 1e-6)[1]["rank"] == 3
    assert "--rank-tolerance" in sketch("regress", tmp_path / "a.npy", tmp_path / "b.npy").stderr


@pytest.mark.parametrize("options, used, names", [
    ("--target y", [0, 1, 2], "a b c"), ("--target 2 --intercept", [0, 1, 2, 3], "a b c (intercept)"),
    ("--target y --columns c,a", [2, 0], "c a"), ("--target y --columns 2-", [1, 2], "b c")])
def test_one_table_from_a_pipe(sketch, options, used, names):
    matrix, targets = problem(20000, 3)
    report = sketch.json("regress", "-", *options.split(), stdin=table(matrix, targets))
    assert report["names"] == names.split()
    assert np.allclose(report["coefficients"], lstsq(np.c_[matrix, np.ones(20000)][:, used], targets), atol=1e-13)


def test_saved_shards_merge(sketch, tmp_path):
    matrix, targets = problem(9000, 3)
    shards = [tmp_path / f"{i}.lsq" for i in range(3)]
    for shard, rows, values in zip(shards, np.split(matrix, 3), np.split(targets, 3)):
        sketch("regress", "-", "--target", "y", "--save", shard, stdin=table(rows, values))
    sketch("regress", *shards[:2], "--save", tmp_path / "both.lsq")
    report = sketch.json("regress", tmp_path / "both.lsq", shards[2])
    assert report["rows"] == 9000
    assert residual(matrix, targets, report["coefficients"]) < 1.02 * residual(matrix, targets, lstsq(matrix, targets))

    sketch("regress", "-", "--target", "y", "--save", shards[1], stdin=table(matrix[:9], targets[:9], "b,y,a,c"))
    assert "their order" in sketch.error("regress", *shards)
    assert "needs the rows" in sketch.error("regress", shards[0], "--method", "precise", code=2)
    shards[0].write_bytes(shards[0].read_bytes()[:-9])
    assert "cut short" in sketch.error("regress", shards[0])


def test_the_saved_sketch_is_the_documented_one(regress, tmp_path):
    matrix, targets = problem(700, 9)
    regress(matrix, targets, "--save", tmp_path / "s.lsq", "--sketch-rows", 256, "--seed", 5)
    payload = (tmp_path / "s.lsq").read_bytes()[24:-4]
    assert struct.unpack_from("<IIQQQ", payload) == (9, 256, 5, 0, 700)
    wanted = reference.row_embedding(5, 700, 256).T @ np.c_[matrix, targets]
    assert np.allclose(np.frombuffer(payload, "<f8", offset=32).reshape(256, 10), wanted, rtol=0, atol=1e-13)


@pytest.mark.parametrize("matrix, targets, options, words", [
    ("1,2\n3,4\n5,7\n", "1\n2\n", "", "has 3 rows, but standard input has 2"),
    ("1,2\n3,4\n", "1\n2\n3\n", "", "has 2 rows, but standard input has 3"),
    ("1,2\n3,4\n", "1,2\n3,4\n", "", "has 2 columns"),
    ("1,2\n3,nan\n", "1\n2\n", "", "line 2, column 2"),
    ("1,2\n3,4\n", "1\ninf\n", "", "line 2, column 1"),
    ("1,2\n3\n", "1\n2\n", "", "line 2"),
    ("1,2\n3,1e300\n", "1\n2\n", "", "row 2"),
    ("1e-200\n2e-200\n", "1e200\n2e200\n", "", "overflow"),
    ("".join(f"{i % 7},{i % 5}\n" for i in range(999)), "1\n" * 999, "--max-passes 2", "no convergence")])
def test_failures_are_explained_and_leave_nothing(sketch, tmp_path, matrix, targets, options, words):
    (tmp_path / "a.csv").write_text(matrix)
    assert words in sketch.error("regress", tmp_path / "a.csv", "-", "-o", tmp_path / "x.npy", "--save",
                                 tmp_path / "s.lsq", "--delimiter", "comma", *options.split(), stdin=targets)
    assert os.listdir(tmp_path) == ["a.csv"]
