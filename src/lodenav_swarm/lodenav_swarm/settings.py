"""The settings of the base station and of a vehicle."""

import math
from dataclasses import dataclass, field

from lodenav_core.settings import Settings, setting
from lodenav_swarm.messages import MAX_BEACONS, MAX_VEHICLES

STRATEGIES = ("adaptive", "drunkwalk", "drmb")


@dataclass(frozen=True, kw_only=True)
class NoiseSettings(Settings):
    """What the base assumes of the vehicles. Each is a standard deviation."""

    speed: float = setting(0.2, "Error of a distance, as a share of it.", "", (0, 1), fixed=True)
    turn: float = setting(0.2, "Error of a turn, as a share of it.", "", (0, 1), fixed=True)
    compass: float = setting(
        round(math.radians(30), 4), "Error of a heading.", "rad", (0, 2), fixed=True
    )
    wander: float = setting(0.035, "Unmeasured turning in 1 s.", "rad", (0.001, 1), fixed=True)
    drift: float = setting(0.05, "Unmeasured motion in 1 s.", "m", (0.001, 1), fixed=True)
    start: float = setting(0.2, "Scatter about the entrance.", "m", (0.01, 5), fixed=True)


@dataclass(frozen=True, kw_only=True)
class DrunkWalkSettings(Settings):
    particles: int = setting(100, "For each vehicle and signature.", "", (8, 1000), fixed=True)
    similarity: float = setting(
        0.998, "The cosine that is a match (T_sig), at 6 beacons.", "", (0, 1), fixed=True
    )
    match_radius: float = setting(
        4.0, "How far apart matching places can be (K).", "m", (0.05, 20), fixed=True
    )
    match_blur: float = setting(2.0, "The blur of that radius (δ).", "m", (0.05, 20), fixed=True)
    entropy: float = setting(
        0.9999, "Explore above this share of the largest entropy (T_H).", "", (0, 1), fixed=True
    )
    reinject: str = setting(
        "on_room_change",
        "When a match also puts particles in the neighbouring rooms.",
        fixed=True,
        choices=("always", "on_room_change", "never"),
    )


@dataclass(frozen=True, kw_only=True)
class AdaptiveSettings(Settings):
    particles: int = setting(500, "For each vehicle.", "", (50, 20000), fixed=True)
    use_radio: bool = setting(True, "Take signatures as evidence.", fixed=True)
    use_walls: bool = setting(True, "Take walls and bumps as evidence.", fixed=True)
    explore_above: float = setting(
        0.7, "Uncertainty at which it feels for a wall.", "m", (0.1, 100), fixed=True
    )


@dataclass(frozen=True, kw_only=True)
class SwarmSettings(Settings):
    strategy: str = setting("adaptive", "How to locate and steer.", fixed=True, choices=STRATEGIES)
    beacons: int = setting(
        6, "Vehicles numbered below this land as beacons.", "", (0, MAX_BEACONS), fixed=True
    )
    goals: str = setting("", "As 'X Y, X Y' for anyone, or '7: X Y' for one. Empty is the plan's.")
    on_arrival: str = setting(
        "land", "Land, or keep searching about the goal.", choices=("land", "search")
    )
    arrival_radius: float = setting(0.3, "Declare arrival this near the goal.", "m", (0.05, 10))
    leg_length: float = setting(1.0, "The most flown on one command.", "m", (0.2, 5), fixed=True)
    longest_back_off: int = setting(2, "Back-off doubles up to this many legs.", "", (1, 64))
    radius: float = setting(0.1, "Of a vehicle.", "m", (0, 1), fixed=True)
    beacon_spacing: float = setting(
        -78.0, "A beacon lands where all others are weaker than this.", "dBm", (-120, 0)
    )
    setup_time: float = setting(120.0, "The longest that flyers wait for beacons.", "s", (0, 3600))
    battery_reserve: float = setting(0.02, "Land with this share left.", "", (0, 0.9))
    silence_timeout: float = setting(10.0, "Give a silent vehicle's goal away.", "s", (2, 3600))
    noise: NoiseSettings = field(default_factory=NoiseSettings)
    drunkwalk: DrunkWalkSettings = field(default_factory=DrunkWalkSettings)
    adaptive: AdaptiveSettings = field(default_factory=AdaptiveSettings)


@dataclass(frozen=True, kw_only=True)
class BaseStationSettings(SwarmSettings):
    map: str = setting("", "A plan of rooms, or an occupancy map: a YAML file.", fixed=True)
    entrance: str = setting("", "Where vehicles start, as 'X Y'. Empty is the plan's.", fixed=True)
    global_frame_id: str = setting("map", "The map's frame.", fixed=True)
    seed: int = setting(0, "Seeds the filters.", "", (0, 2**31), fixed=True)


@dataclass(frozen=True, kw_only=True)
class VehicleSettings(Settings):
    number: int = setting(0, "Its own in the swarm.", "", (0, MAX_VEHICLES - 1), fixed=True)
    base_namespace: str = setting("/", "Where the base station is.", fixed=True)
    speed: float = setting(1.0, "In flight.", "m/s", (0.05, 5))
    turn_rate: float = setting(3.0, "On the spot.", "rad/s", (0.1, 20))
    compass_offset: float = setting(0.0, "The compass along the map's x axis.", "rad", (-7, 7))
    land_after: float = setting(20.0, "Hold this long without the base, then land.", "s", (2, 600))
    sensor_timeout: float = setting(1.0, "Land if odometry is older than this.", "s", (0.1, 60))
    battery_reserve: float = setting(0.01, "Land unasked with this share left.", "", (0, 0.9))
    enable_stamped_cmd_vel: bool = setting(False, "TwistStamped in place of Twist.", fixed=True)
