import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation, Slerp

from lodenav_core import Pose, Transform
from lodenav_core.compiled import bell, cos_sin, uniform
from lodenav_core.pose import compose_poses, steps_between
from lodenav_core.stamps import format_stamp, parse_stamp

metres, angles = st.floats(-100, 100), st.floats(-10, 10)
poses = st.builds(Pose, metres, metres, angles)
transforms = st.builds(
    Transform,
    st.tuples(metres, metres, metres),
    st.tuples(angles, angles, angles).map(lambda v: tuple(Rotation.from_rotvec(v).as_quat())),
)


def matrix(transform):
    if isinstance(transform, Pose):
        transform = Transform.from_pose(transform)
    result = np.eye(4)
    result[:3, :3] = Rotation.from_quat(transform.rotation).as_matrix()
    result[:3, 3] = transform.translation
    return result


@given(st.one_of(st.tuples(poses, poses), st.tuples(transforms, transforms)))
def test_composition_and_inverse_match_matrices(pair):
    a, b = pair
    assert np.allclose(matrix(a @ b), matrix(a) @ matrix(b))
    assert np.allclose(matrix(a.inverse()), np.linalg.inv(matrix(a)))


@given(poses, poses)
def test_array_forms_match_single_poses(a, b):
    assert np.allclose(matrix(a @ a.step_to(b)), matrix(b))
    assert np.allclose(matrix(Pose(*compose_poses(a, b))), matrix(a @ b))
    step = steps_between(np.array(a), np.array(b))
    assert np.allclose(matrix(Pose(*step)), matrix(a.step_to(b)))
    assert np.allclose(matrix(Transform.from_pose(a).to_pose()), matrix(a))


@given(transforms, transforms, st.floats(0, 1))
def test_interpolation_is_slerp(a, b, fraction):
    expected = Slerp([0, 1], Rotation.from_quat([a.rotation, b.rotation]))(fraction)
    assert np.allclose(
        a.interpolate(b, fraction).rotation_matrix(), expected.as_matrix(), atol=1e-6
    )


@given(st.integers(-(2**62), 2**62))
def test_stamps_survive_text_exactly(stamp):
    assert parse_stamp(format_stamp(stamp)) == stamp


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999999", "12:30", "1403636579763555584"])
def test_what_is_not_seconds_is_refused(text):
    with pytest.raises(ValueError, match="not a time in seconds"):
        parse_stamp(text)


@given(st.floats(-1000, 1000))
def test_fast_trigonometry(angle):
    assert cos_sin(angle) == pytest.approx((math.cos(angle), math.sin(angle)), abs=1e-8)


def test_noise_has_the_stated_moments_and_no_correlation():
    noise = np.array([bell(np.uint64(7), index) for index in range(40_000)])
    assert (noise.mean(), noise.std()) == pytest.approx((0, 1), abs=0.015)
    assert abs(np.corrcoef(noise[:-1], noise[1:])[0, 1]) < 0.015
    shares = np.histogram([uniform(np.uint64(7), i) for i in range(40_000)], 4, (0, 1))[0] / 40_000
    assert shares == pytest.approx([0.25] * 4, abs=0.01)
