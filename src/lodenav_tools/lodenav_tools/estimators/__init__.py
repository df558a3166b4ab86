"""The estimators that replay offers: what each needs from a log, and how it is fed."""

from lodenav_tools.estimators.base import Estimator
from lodenav_tools.estimators.camera import Place, Waypoint
from lodenav_tools.estimators.imu import IMU_ESTIMATORS
from lodenav_tools.estimators.mcl import Mcl
from lodenav_tools.estimators.wheels import Odometry

ESTIMATORS: dict[str, type[Estimator]] = {
    "odometry": Odometry,
    "mcl": Mcl,
    "place": Place,
    "waypoint": Waypoint,
    **IMU_ESTIMATORS,
}
