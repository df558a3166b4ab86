"""Publishes where the sensors are, on /tf_static."""

from typing import Any

from lodenav_core.samples import FrameTransform
from lodenav_drivers.mounts import parse_mounts
from lodenav_drivers.settings import MountsSettings
from lodenav_ros import qos
from lodenav_ros.messages import build
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node
from tf2_msgs.msg import TFMessage


class MountsNode(LodenavNode[MountsSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("mounts", MountsSettings(), **options)
        base, self._mounts = self.settings.base_frame_id, parse_mounts(self.settings.mounts)
        links = [FrameTransform(self.now(), base, *mount, True) for mount in self._mounts.items()]
        self._out = self.create_publisher(TFMessage, "/tf_static", qos.LATCHED)
        self._out.publish(build.transforms(links))

    def health(self) -> Health:
        return Health("ok", "Published", {"frames": " ".join(self._mounts)})


def main() -> None:
    run_node(MountsNode)


if __name__ == "__main__":
    main()
