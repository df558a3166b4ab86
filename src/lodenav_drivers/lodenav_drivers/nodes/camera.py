"""Publishes `camera/image_raw`, or `camera/image_raw/compressed`."""

from dataclasses import replace
from typing import Any

import cv2
from sensor_msgs import msg as sensor_msgs

from lodenav_core.samples import Image
from lodenav_drivers.devices.camera import Camera
from lodenav_drivers.nodes.driver import DriverNode
from lodenav_drivers.settings import CameraSettings
from lodenav_ros.messages import build
from lodenav_ros.spin import run_node


class CameraDriverNode(DriverNode[CameraSettings, Image]):
    def __init__(self, **options: Any) -> None:
        super().__init__("camera_driver", CameraSettings(), **options)
        kind = sensor_msgs.CompressedImage if self.settings.compressed else sensor_msgs.Image
        self._out = self.create_publisher(kind, self.settings.topic, 1)
        self.connect(Camera(self.settings))

    def deliver(self, reading: Image) -> None:
        if not self._out.get_subscription_count():
            return
        stamp = reading.stamp + self.clock_offset
        if self.settings.compressed:
            quality = [cv2.IMWRITE_JPEG_QUALITY, self.settings.jpeg_quality]
            data = cv2.imencode(".jpg", reading.pixels, quality)[1].tobytes()
            self._out.publish(build.compressed_image(stamp, reading.frame, data, "jpeg"))
        else:
            self._out.publish(build.image(replace(reading, stamp=stamp)))


def main() -> None:
    run_node(CameraDriverNode)


if __name__ == "__main__":
    main()
