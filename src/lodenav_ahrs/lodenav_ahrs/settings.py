"""The orientation filter's settings, under imu_filter_madgwick's names where it has them."""

from dataclasses import dataclass

from lodenav_core.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class ImuFilterSettings(Settings):
    IGNORED = frozenset({"publish_debug_topics", "stateless", "use_magnetic_field_msg"})

    filter: str = setting("madgwick", "The method.", choices=("madgwick", "vqf"), fixed=True)
    gain: float = setting(0.1, "Madgwick: how fast gravity and north correct it.", "rad/s", (0, 10))
    zeta: float = setting(0.0, "Madgwick: how fast bias is tracked in motion.", "rad/s²", (0, 1))
    learn_bias: bool = setting(True, "Madgwick: learn the gyro's bias at rest. VQF always does.")
    calibration: str = setting("", "A file from `lodenav calibrate imu`.", fixed=True)
    use_mag: bool = setting(True, "Use the magnetometer whenever it has readings.", fixed=True)
    mag_bias_x: float = setting(0.0, "Subtracted from the field, before the calibration.", "T")
    mag_bias_y: float = setting(0.0, "See `mag_bias_x`.", "T")
    mag_bias_z: float = setting(0.0, "See `mag_bias_x`.", "T")
    declination: float = setting(0.0, "Subtracted from the yaw.", "rad", (-7, 7))
    yaw_offset: float = setting(0.0, "Added to the yaw.", "rad", (-7, 7))
    world_frame: str = setting("enu", "The world's axes.", choices=("enu", "ned", "nwu"))
    constant_dt: float = setting(0.0, "The interval to use; 0 follows the stamps.", "s", (0, 1))
    remove_gravity_vector: bool = setting(False, "Publish acceleration without gravity.")
    orientation_stddev: float = setting(0.0, "Published with the orientation.", "rad", (0, 7))
    publish_tf: bool = setting(True, "Publish the orientation on /tf.")
    reverse_tf: bool = setting(False, "Publish it from the IMU's frame to `fixed_frame`.")
    fixed_frame: str = setting("odom", "The parent frame on /tf.")
    imu_topic: str = setting("imu/data_raw", "Where readings arrive.", fixed=True)
    mag_topic: str = setting("imu/mag", "Where the magnetic field arrives.", fixed=True)
