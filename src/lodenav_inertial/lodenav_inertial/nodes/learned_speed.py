"""Speed, turn rate and distance from raw IMU readings."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from geometry_msgs.msg import TwistWithCovarianceStamped
from sensor_msgs.msg import Imu
from std_msgs.msg import Float64

from lodenav_ahrs.attitude import warm_up
from lodenav_ahrs.calibration import load_calibration
from lodenav_ahrs.nodes.imu_health import imu_health
from lodenav_core import from_messages
from lodenav_core.errors import InputError
from lodenav_inertial.learned_speed import LearnedSpeed
from lodenav_inertial.model import load_model
from lodenav_inertial.settings import LearnedSpeedSettings
from lodenav_ros import qos
from lodenav_ros.messages import build
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node

_LEAST_VARIANCE = 1e-10  # filters that fuse a twist cannot take zero


class LearnedSpeedNode(LodenavNode[LearnedSpeedSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("learned_speed", LearnedSpeedSettings(), **options)
        settings = self.settings
        if not settings.model:
            raise InputError("learned_speed needs a model: set 'model'")
        warm_up()
        calibration = load_calibration(settings.calibration) if settings.calibration else None
        self._speed = LearnedSpeed(load_model(settings.model), settings, calibration)
        self._heard: float | None = None
        self._travelled = 0.0
        self._twists = self.create_publisher(TwistWithCovarianceStamped, "imu/twist", qos.RELIABLE)
        self._distance = self.create_publisher(Float64, "imu/distance", qos.RELIABLE)
        self.create_subscription(Imu, settings.imu_topic, self._on_imu, qos.FAST)

    def health(self) -> Health:
        health = imu_health(self._speed.attitude, self._heard, self.settings.imu_topic)
        if health.level == "ok" and (doubt := self._speed.doubt):
            return replace(health, level="warn", message=f"Running, but {doubt}")
        return health

    def _on_imu(self, message: Imu) -> None:
        self._heard = time.monotonic()
        for step in self._speed.add(from_messages.imu_from(message)):
            if self._speed.attitude.screen.misreading():
                return
            deviations = np.array([step.speed_deviation, step.speed_deviation, step.rate_deviation])
            twist = build.twist(step.velocity, np.diag(np.maximum(deviations**2, _LEAST_VARIANCE)))
            header = build.header(step.stamp, self.settings.base_frame_id)
            self._twists.publish(TwistWithCovarianceStamped(header=header, twist=twist))
            self._travelled += step.motion.distance
            self._distance.publish(Float64(data=self._travelled))


def main() -> None:
    run_node(LearnedSpeedNode)


if __name__ == "__main__":
    main()
