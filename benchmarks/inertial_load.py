"""`lodenav up inertial` on a live 120 Hz stream, against an rclpy node that only listens.

./run python benchmarks/inertial_load.py
"""

import os
import sys
import time
from pathlib import Path

from processes import cpu_seconds, resident_megabytes, running
from recordings import DATA

SECONDS = 20


def listen() -> None:
    import rclpy
    from sensor_msgs.msg import Imu

    rclpy.init()
    node = rclpy.create_node("peer")
    node.create_subscription(Imu, "imu/data_raw", lambda _: None, 10)
    rclpy.spin(node)


def main() -> None:
    os.chdir(sys.path[0])  # where the peer is found
    log = DATA.absolute() / "morpinet/syncdata/imu/IMU_h_1.npy"
    with (
        running("lodenav_tools", "up", "inertial", "model:=morpinet-car") as ours,
        running("inertial_load", "peer") as peer,
        running("lodenav_tools", "play", log),
    ):
        time.sleep(10)
        before = [cpu_seconds(each.pid) for each in (ours, peer)]
        time.sleep(SECONDS)
        for name, each, start in zip(("chain", "listener"), (ours, peer), before, strict=True):
            load, megabytes = (
                (cpu_seconds(each.pid) - start) / SECONDS,
                resident_megabytes(each.pid),
            )
            print(f"{name}: {load:.1%} of a core, {megabytes:.0f} MB")
        print("torch is loaded:", "torch" in Path(f"/proc/{ours.pid}/maps").read_text())


if __name__ == "__main__":
    listen() if "peer" in sys.argv else main()
