"""Compiles the hot loops."""

import numpy as np

from lodenav_ahrs.madgwick import Madgwick
from lodenav_core.pose import Pose
from lodenav_core.stamps import SECOND
from lodenav_inertial.dead_reckoning import Step
from lodenav_inertial.reconstruction.fixes import Fix
from lodenav_inertial.reconstruction.path import Reconstruction, reconstruct
from lodenav_inertial.reconstruction.refinement import refine


def warm_up() -> None:
    Madgwick().update_batch(0.01, np.zeros((1, 3)), np.ones((1, 3)))
    refine(warm_up_solver().trajectory, 0.0)


def warm_up_solver() -> Reconstruction:
    return reconstruct([Step(SECOND, 1.0, Pose(1, 0, 0))], [Fix(0, 0, 0, 0)])
