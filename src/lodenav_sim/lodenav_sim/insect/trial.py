"""One trial by the paper's protocol: three taps, a walk, and three taps more."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from lodenav_core.pose import Floats, wrap_angles
from lodenav_core.stamps import SECOND
from lodenav_core.trajectory import Trajectory
from lodenav_sim.insect import video
from lodenav_sim.insect.behaviour import QUIET_SECONDS, walk
from lodenav_sim.insect.gait import with_gait
from lodenav_sim.insect.imu import ImuClock, write_imu

_SOME_DAY = 1_700_000_000
_CLOCK_ERROR = 5e-4  # mostly the webcam's


class Trial:
    """Times are seconds on the video's clock, unless they are stamps."""

    def __init__(self, seed: int, seconds: float) -> None:
        walking, self._sensing, self._filming, rng = np.random.default_rng(seed).spawn(4)
        self._body = with_gait(walk(walking, seconds), walking)
        groups = np.cumsum(rng.uniform(0.7, 1.2, (2, 3)), axis=1)
        self.taps: Floats = (groups + np.array([[3.0], [seconds - QUIET_SECONDS + 2]])).ravel()
        start = _SOME_DAY + round(rng.uniform(0, 86400), 3)
        self.clock = ImuClock(start, 1 + rng.uniform(-_CLOCK_ERROR, _CLOCK_ERROR))
        self._camera = video.Camera(rng)
        self.landmark_pixels = self._camera.pixels(video.LANDMARKS).round()  # as a user reads them

    def truth(self) -> Trajectory:
        """The middle of the body at each frame of the video, stamped by the IMU's clock."""
        times = np.arange(0, self._body.times[-1], 1 / video.RATE)
        stamps = round(self.clock.start * 1000) * SECOND // 1000
        poses = self._body.poses(times)
        poses[:, 2] = wrap_angles(poses[:, 2])
        return Trajectory(stamps + (times * self.clock.rate * SECOND).astype(np.int64), poses)

    def write_imu(self, stem: Path) -> None:
        write_imu(self._body, self.taps, self.clock, self._sensing, stem)

    def write_video(self, path: Path, show_progress: Callable[[float], None]) -> None:
        video.write_video(self._body, self.taps, self._camera, self._filming, path, show_progress)
