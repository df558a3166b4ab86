"""For graphs whose commands must never reach a real robot."""

import os


def keep_dds_private() -> None:
    """Call it before `rclpy.init`: this machine only, in a domain that robots seldom use."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(215 + os.getpid() % 17)
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
