"""The settings of the navigator and the safety guard."""

from dataclasses import dataclass, field

from lodenav_core.robot import Footprint, FrameSettings
from lodenav_core.settings import setting


@dataclass(frozen=True, kw_only=True)
class RobotSettings(FrameSettings):
    """What both need to know of the robot."""

    footprint: Footprint = field(default_factory=Footprint)
    scan_topic: str = setting("scan", "The LaserScan topic; empty for none.", fixed=True)
    range_topics: str = setting("", "The sonars' Range topics, with spaces between.", fixed=True)
    enable_stamped_cmd_vel: bool = setting(False, "TwistStamped in place of Twist.", fixed=True)
    latency: float = setting(0.15, "From a command to the wheels' response.", "s", (0, 1))


@dataclass(frozen=True, kw_only=True)
class NavigatorSettings(RobotSettings):
    map_topic: str = setting("map", "Where the map to plan on arrives.", fixed=True)
    max_speed: float = setting(0.8, "With a scanner.", "m/s", (0.02, 1.2))
    max_sonar_speed: float = setting(0.3, "Without a scanner.", "m/s", (0.02, 1.2))
    max_turn_rate: float = setting(0.9, "Either way.", "rad/s", (0.05, 3))
    max_acceleration: float = setting(0.6, "Also when braking.", "m/s²", (0.3, 3))
    max_jerk: float = setting(1.2, "How fast acceleration may change.", "m/s³", (0.5, 50))
    max_turn_acceleration: float = setting(1.5, "Also when braking.", "rad/s²", (0.3, 10))
    max_turn_jerk: float = setting(5.0, "How fast that may change.", "rad/s³", (1, 100))
    margin: float = setting(0.045, "Kept around the footprint.", "m", (0, 0.5), fixed=True)
    clearance: float = setting(0.6, "Routes prefer this much room.", "m", (0, 3), fixed=True)
    goal_tolerance: float = setting(0.1, "How near counts as there.", "m", (0.03, 2))
    heading_tolerance: float = setting(0.15, "The same for the heading.", "rad", (0.03, 3.15))
    patience: float = setting(10.0, "How long to wait for a way or a pose.", "s", (0, 3600))
    max_recoveries: int = setting(4, "Attempts to get unstuck in one place.", "", (0, 100))
    weave: float = setting(0.0, "Swing of a weave for an IMU's sake; 0 is none.", "rad", (0, 0.7))
    weave_period: float = setting(4.0, "One swing each way.", "s", (2, 20))

    @property
    def radius(self) -> float:
        """Half the narrowest gap that it drives through."""
        return self.footprint.width / 2 + self.margin


@dataclass(frozen=True, kw_only=True)
class SafetySettings(RobotSettings):
    max_speed: float = setting(1.0, "No command goes above this.", "m/s", (0.02, 1.5))
    max_sonar_speed: float = setting(0.35, "The same without a scanner.", "m/s", (0.02, 1.5))
    max_reverse_speed: float = setting(0.25, "The same backwards.", "m/s", (0, 1.5))
    max_turn_rate: float = setting(1.2, "The same for turning.", "rad/s", (0.05, 3))
    braking: float = setting(1.2, "What the base is sure to achieve.", "m/s²", (0.5, 10))
    stop_zone: float = setting(0.06, "It stops this far before anything in its way.", "m", (0, 1))
    side_margin: float = setting(0.025, "What counts as in its way, all round.", "m", (0, 0.5))
    slow_zone: float = setting(0.2, "With anything this near, it goes slowly.", "m", (0, 1.5))
    slow_speed: float = setting(0.35, "How slowly.", "m/s", (0.02, 1.5))
    sensor_timeout: float = setting(0.35, "For scans, sonars and odometry.", "s", (0.02, 2))
    pose_timeout: float = setting(0.35, "For the localizer.", "s", (0.02, 5))
    command_timeout: float = setting(0.25, "For velocity commands.", "s", (0.02, 2))
    manual_hold: float = setting(
        1.0, "Autonomy waits this long after manual driving.", "s", (0, 60)
    )
