"""Positioning from an IMU alone. The names listed here are the public ones."""

from lodenav_inertial.dead_reckoning import DeadReckoning, Step
from lodenav_inertial.learned_speed import LearnedSpeed
from lodenav_inertial.model import load_model
from lodenav_inertial.reconstruction.fixes import Fix
from lodenav_inertial.reconstruction.path import Reconstruction, reconstruct
from lodenav_inertial.settings import LearnedSpeedSettings, ReconstructionSettings

__all__ = [
    "DeadReckoning",
    "Fix",
    "LearnedSpeed",
    "LearnedSpeedSettings",
    "Reconstruction",
    "ReconstructionSettings",
    "Step",
    "load_model",
    "reconstruct",
]
