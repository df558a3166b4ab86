"""Publishes a map file."""

from typing import Any

from nav_msgs.msg import OccupancyGrid
from nav_msgs.srv import GetMap

from lodenav_core.errors import InputError
from lodenav_core.map_file import load_map
from lodenav_localization.settings import MapServerSettings
from lodenav_ros import qos
from lodenav_ros.messages import build
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node


class MapServerNode(LodenavNode[MapServerSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("map_server", MapServerSettings(), **options)
        topic = self.settings.topic_name
        self._publisher = self.create_publisher(OccupancyGrid, topic, qos.LATCHED)
        self.apply_settings(self.settings)
        self.create_service(GetMap, "~/map", lambda *_: GetMap.Response(map=self._map))

    def apply_settings(self, settings: MapServerSettings) -> None:
        if not settings.yaml_filename:
            raise InputError("the map server needs a map: set 'yaml_filename'")
        self._map = build.grid_map(self.now(), settings.frame_id, load_map(settings.yaml_filename))
        self._publisher.publish(self._map)

    def health(self) -> Health:
        info = self._map.info
        size = {"width": info.width, "height": info.height, "resolution": info.resolution}
        return Health("ok", f"Serving {self.settings.yaml_filename}", size)


def main() -> None:
    run_node(MapServerNode)


if __name__ == "__main__":
    main()
