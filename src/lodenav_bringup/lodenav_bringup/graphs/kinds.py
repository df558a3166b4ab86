"""The nodes that several graphs share."""

from lodenav_ahrs.settings import ImuFilterSettings
from lodenav_bringup.graph import NodeKind
from lodenav_inertial.settings import DeadReckoningSettings, LearnedSpeedSettings
from lodenav_localization.settings import (
    LocalizerSettings,
    MapServerSettings,
    PlaceRecognitionSettings,
)
from lodenav_logs.playback import PlayerSettings
from lodenav_navigation.settings import NavigatorSettings, SafetySettings
from lodenav_sim.settings import SimulatorSettings

MAP_SERVER = NodeKind(
    "map_server", "lodenav_localization", "map_server", "MapServerNode", MapServerSettings()
)
LOCALIZER = NodeKind(
    "amcl", "lodenav_localization", "localizer", "LocalizerNode", LocalizerSettings()
)
PLACE_RECOGNITION = NodeKind(
    "place_recognition",
    "lodenav_localization",
    "place_recognition",
    "PlaceRecognitionNode",
    PlaceRecognitionSettings(),
)
PLAYER = NodeKind("player", "lodenav_logs", "player", "PlayerNode", PlayerSettings())
IMU_FILTER = NodeKind(
    "imu_filter", "lodenav_ahrs", "imu_filter", "ImuFilterNode", ImuFilterSettings()
)
LEARNED_SPEED = NodeKind(
    "learned_speed", "lodenav_inertial", "learned_speed", "LearnedSpeedNode", LearnedSpeedSettings()
)
DEAD_RECKONING = NodeKind(
    "dead_reckoning",
    "lodenav_inertial",
    "dead_reckoning",
    "DeadReckoningNode",
    DeadReckoningSettings(),
)
NAVIGATOR = NodeKind(
    "navigator", "lodenav_navigation", "navigator", "NavigatorNode", NavigatorSettings()
)
SAFETY = NodeKind("safety", "lodenav_navigation", "safety", "SafetyNode", SafetySettings())
SIMULATOR = NodeKind("simulator", "lodenav_sim", "simulator", "SimulatorNode", SimulatorSettings())
