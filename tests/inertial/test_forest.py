import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor

from lodenav_core import InputError
from lodenav_core.imu_block import ImuBlock, imu_blocks
from lodenav_core.model_folder import open_network
from lodenav_inertial import LearnedSpeed, LearnedSpeedSettings, load_model
from lodenav_inertial.forest.features import features_of, windows_of
from lodenav_inertial.training.forest_export import export_forest
from support.imu import weaving_drive

MODELS = {"forest": "morpinet-car-forest", "inertial": "morpinet-car", "dnet": "morpinet-car"}
DRIVE = weaving_drive(0, 14)[0]


def estimator(method):
    return LearnedSpeed(load_model(MODELS[method]), LearnedSpeedSettings(method=method))


def test_the_sixty_features_are_scipys():
    readings = np.random.default_rng(0).gamma(2, size=(250, 6))
    found, window = features_of(windows_of(readings)), readings[60:180]
    expected = [
        window.mean(axis=0),
        window.var(axis=0),
        stats.skew(window),
        stats.kurtosis(window, fisher=False),
        [stats.pearsonr(a, b).statistic for a, b in combinations(window.T, 2)],
        np.ptp(window, axis=0),
        np.abs(window - window.mean(axis=0)).mean(axis=0),
        stats.iqr(window, axis=0, interpolation="midpoint"),
        (window[:, 3:] ** 2).mean(axis=0),
    ]
    assert found.shape == (3, 60)
    assert found[1] == pytest.approx(np.concatenate(expected))
    assert np.isfinite(features_of(windows_of(np.ones((120, 6))))).all()


@pytest.mark.parametrize("labels", [[0, 1, 2], [0, 2], [1]])
def test_stored_forests_answer_as_the_grown_ones(tmp_path, labels):
    rng = np.random.default_rng(0)
    features, new = rng.normal(size=(2, 300, 60)).astype(np.float32)
    answers = np.take(labels, (features[:, 0] * 2).astype(int), mode="wrap").astype(float)

    def stored(forest):
        export_forest(forest.fit(features, answers), tmp_path / "f.onnx")
        return forest, open_network(tmp_path / "f.onnx").run(None, {"features": new})[0]

    forest, trees = stored(RandomForestRegressor(5, min_samples_leaf=5, random_state=0))
    assert (
        pytest.approx(np.array([t.predict(new) for t in forest.estimators_]), abs=1e-6) == trees.T
    )
    forest, votes = stored(RandomForestClassifier(5, random_state=0))
    assert (votes.argmax(axis=1) == forest.predict(new)).all()


FAULTS = {
    "nan": lambda s: [replace(s[0], accel=(np.nan, 0.0, 0.0)), *s[1:]],
    "gap": lambda s: s[50:],
    "hiccup": lambda s: s[6:],
    "repeat": lambda s: [s[0], *s],
    "jump": lambda s: [replace(each, stamp=each.stamp - 10**10) for each in s],
}


@settings(max_examples=12)
@given(
    st.sampled_from(sorted(MODELS)),
    st.lists(st.tuples(st.integers(1, 1200), st.sampled_from(sorted(FAULTS))), max_size=2),
    st.lists(st.integers(0, 1400), max_size=3),
    st.sampled_from([1, 0.4]),
)
def test_blocks_give_the_steps_of_single_readings(method, faults, cuts, pace):
    samples = [replace(each, stamp=round(each.stamp * pace)) for each in DRIVE]
    for at, name in faults:
        samples = samples[:at] + FAULTS[name](samples[at:])
    single, block = estimator(method), estimator(method)
    expected = [step for sample in samples for step in single.add(sample)] + single.finish()
    parts = zip(*(np.split(each, sorted(cuts)) for each in next(imu_blocks(samples))), strict=True)
    found = [step for part in parts for step in block.add_block(*ImuBlock(*part))] + block.finish()

    def numbers(steps):
        return np.array([(s.seconds, *s.velocity, s.rate_deviation) for s in steps])

    assert [step.stamp for step in found] == [step.stamp for step in expected]
    assert numbers(found) == pytest.approx(numbers(expected), abs=1e-4)
    assert block.attitude.screen.troubles == single.attitude.screen.troubles
    assert block.attitude.rest.bias == pytest.approx(single.attitude.rest.bias)


def test_the_steps_tile_the_whole_log():
    speed = estimator("forest")
    steps = [step for sample in DRIVE for step in speed.add(sample)] + speed.finish()
    assert [step.seconds for step in steps[:4]] == [0, 0.75, 0.5, 0.5]
    assert np.diff([s.stamp for s in steps]) / 1e9 == pytest.approx([s.seconds for s in steps[1:]])
    assert (steps[-1].stamp, speed.finish()) == (DRIVE[-1].stamp, [])


def test_a_broken_forest_is_named(tmp_path):
    folder = shutil.copytree(load_model(MODELS["forest"]).folder, tmp_path / "model")
    shutil.copy(load_model("morpinet-car").folder / "dnet.onnx", folder / "forest_heading.onnx")
    with pytest.raises(InputError, match="does not hold Lodenav's forests"):
        load_model(folder).forests()
    with pytest.raises(InputError, match="Train one with --method forest"):
        load_model("morpinet-car").forests()


def test_the_shipped_forests_saw_no_test_run():
    text = (load_model(MODELS["forest"]).folder / "model.json").read_text()
    assert {name[0] for name in text.split('"IMU_')[1:]} == set("hjklmnor")
