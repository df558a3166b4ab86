"""Positioning from an IMU alone. The names listed here are the public ones."""

from lodenav_inertial.dead_reckoning import DeadReckoning, Step
from lodenav_inertial.learned_speed import LearnedSpeed
from lodenav_inertial.model import load_model
from lodenav_inertial.settings import LearnedSpeedSettings

__all__ = ["DeadReckoning", "LearnedSpeed", "LearnedSpeedSettings", "Step", "load_model"]
