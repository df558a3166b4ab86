"""The settings of the inertial estimators and their nodes."""

from dataclasses import dataclass

from lodenav_core.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class LearnedSpeedSettings(Settings):
    model: str = setting("", "A model's folder, or a shipped model's name.", fixed=True)
    method: str = setting("inertial", "Which network.", choices=("inertial", "dnet"), fixed=True)
    calibration: str = setting("", "A file from `lodenav calibrate imu`.", fixed=True)
    learned_bias: bool = setting(
        True, "Until the gyro's bias is calibrated or seen at rest, use the model's.", fixed=True
    )
    detect_stillness: bool = setting(True, "Hold the pose while the IMU is quiet.", fixed=True)
    imu_topic: str = setting("imu/data_raw", "Where raw readings arrive.", fixed=True)
    base_frame_id: str = setting("base_link", "The frame that moves.", fixed=True)


@dataclass(frozen=True, kw_only=True)
class DeadReckoningSettings(Settings):
    odom_frame_id: str = setting("odom", "The frame in which the robot starts at 0.", fixed=True)
    publish_tf: bool = setting(True, "Publish the pose on /tf, as a localizer needs it.")


@dataclass(frozen=True, kw_only=True)
class StrapdownSettings(Settings):
    dimensions: int = setting(2, "2 assumes a level floor; 3 assumes nothing.", "", (2, 3))
