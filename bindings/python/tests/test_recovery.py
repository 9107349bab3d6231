import pickle

import numpy as np
import pytest

import sketch
from sketch import RecoveryConfig, RecoverySketch, SketchError, Status


@pytest.mark.parametrize("counter", ["i64", "f64"])
def test_set_query_is_exact_without_other_keys(random, counter):
    keys, weights = random.integers(0, 2**63, 100), random.integers(-1000, 1000, 100)
    values = RecoverySketch(RecoveryConfig("set-query", 100, counter=counter))
    values.update(keys, weights)
    assert np.array_equal(values.estimate(keys), weights)
    found = values.bounds(keys)
    assert found.exact and np.array_equal(found.keys, keys) and np.array_equal(found.estimates, weights)
    assert not values.bounds(keys[1:]).exact
    with pytest.raises(SketchError) as caught:
        values.estimate([1, 1])
    assert caught.value.status is Status.BAD_ARGUMENT
    with pytest.raises(TypeError):
        values.update(["text"])


@pytest.mark.parametrize("counter", ["i64", "f64"])
@pytest.mark.parametrize("kind", ["zipfian", "block-sparse"])
def test_a_change_is_recovered_from_pickled_sketches(kind, counter):
    before = RecoverySketch(RecoveryConfig(kind, 32, counter=counter, block_length=2), label="load")
    before.update(range(1000))
    after = pickle.loads(pickle.dumps(before))
    after.update([700, 701], [8, -3])
    change = after + before - before - before
    assert [item[:2] for item in change.recover(range(1000), 2)] == [(700, 8), (701, -3)]
    assert len(change.recover(range(1000), 10**9)) == 2
    change.clear()
    assert len(change.recover(range(1000), 2)) == 0 and change.label == "load"
    with pytest.raises(SketchError, match="label is 'load' in one and '' in the other"):
        after.merge(RecoverySketch(after.config))
    with pytest.raises(TypeError):
        after.merge(sketch.Sketch())


@pytest.mark.parametrize("algorithm", sketch.Algorithm)
def test_a_plan_has_the_configuration_of_its_algorithm(algorithm):
    plan = sketch.plan(algorithm, sparsity=16, epsilon=0.5)
    config = plan.config or plan.recovery_config
    if algorithm.name in ("PROJECTION", "SENSING"):
        assert config is None and plan.nbytes == 8 * plan.measurements
    else:
        assert algorithm.name.startswith(config.kind.name) and config.nbytes == plan.nbytes
        assert sketch.plan(algorithm, sparsity=16, budget=4 * plan.nbytes).epsilon < 0.5
