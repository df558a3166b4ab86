"""Orientation from an IMU, under imu_filter_madgwick's topic and parameter names."""

import time
from typing import Any

import numpy as np
from sensor_msgs.msg import Imu, MagneticField

from lodenav_ahrs.attitude import AttitudeFilter, warm_up
from lodenav_ahrs.calibration import ImuCalibration, load_calibration
from lodenav_ahrs.nodes.imu_health import imu_health
from lodenav_ahrs.settings import ImuFilterSettings
from lodenav_core import from_messages
from lodenav_core.samples import FrameTransform
from lodenav_core.transform import GRAVITY
from lodenav_ros import qos
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node
from lodenav_ros.tf import TransformBroadcaster


class ImuFilterNode(LodenavNode[ImuFilterSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("imu_filter", ImuFilterSettings(), **options)
        warm_up()
        settings, file = self.settings, self.settings.calibration
        self._filter = AttitudeFilter(
            settings, load_calibration(file) if file else ImuCalibration()
        )
        self.apply_settings(settings)
        self._heard: float | None = None
        self._publisher = self.create_publisher(Imu, "imu/data", qos.RELIABLE)
        self._broadcaster = TransformBroadcaster(self)
        if settings.use_mag:
            self.create_subscription(MagneticField, settings.mag_topic, self._on_field, qos.FAST)
        self.create_subscription(Imu, settings.imu_topic, self._on_imu, qos.FAST)

    def apply_settings(self, settings: ImuFilterSettings) -> None:
        self._filter.settings = settings
        self._covariance = (np.eye(3) * settings.orientation_stddev**2).ravel()

    def health(self) -> Health:
        return imu_health(self._filter, self._heard, self.settings.imu_topic)

    def _on_field(self, message: MagneticField) -> None:
        self._filter.add_field(from_messages.field_from(message))

    def _on_imu(self, message: Imu) -> None:
        self._heard, sample = time.monotonic(), from_messages.imu_from(message)
        attitude = self._filter.add(sample)
        if attitude is None or self._filter.screen.misreading():
            return
        settings, accel = self.settings, sample.accel
        if not (settings.publish_tf or self._publisher.get_subscription_count()):
            return
        if settings.remove_gravity_vector:
            x, y, z = attitude.sensor.inverse().rotate((0.0, 0.0, GRAVITY))
            accel = accel[0] - x, accel[1] - y, accel[2] - z
        # The message that came in goes out again, which costs far less than building one.
        orientation = self._filter.orientation(attitude)
        out, rate, force = (
            message.orientation,
            message.angular_velocity,
            message.linear_acceleration,
        )
        out.x, out.y, out.z, out.w = orientation.rotation
        rate.x, rate.y, rate.z = self._filter.levelled(attitude.gyro)
        force.x, force.y, force.z = self._filter.levelled(accel)
        message.orientation_covariance = self._covariance
        self._publisher.publish(message)
        if settings.publish_tf:
            link = FrameTransform(sample.stamp, settings.fixed_frame, sample.frame, orientation)
            if settings.reverse_tf:
                link = FrameTransform(link.stamp, link.child, link.parent, orientation.inverse())
            self._broadcaster.send(link)


def main() -> None:
    run_node(ImuFilterNode)


if __name__ == "__main__":
    main()
