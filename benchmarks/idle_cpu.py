"""The idle localizer under a 1 kHz /clock, against an empty rclpy node.

./run python benchmarks/idle_cpu.py
"""

import os
import sys
import time

import rclpy
from rosgraph_msgs.msg import Clock

from lodenav_ros.messages import build
from processes import LOOPBACK, cpu_seconds, running

SIMULATED = ("--ros-args", "-p", "use_sim_time:=true")
SECONDS = 10


def main() -> None:
    os.environ.update(LOOPBACK)
    os.chdir(sys.path[0])  # where the peer is found
    rclpy.init()
    clock = rclpy.create_node("clock").create_publisher(Clock, "/clock", 1)
    with (
        running("lodenav_localization.nodes.localizer", *SIMULATED) as ours,
        running("idle_cpu", "peer", *SIMULATED) as peer,
    ):
        time.sleep(8)
        before, began = [cpu_seconds(each.pid) for each in (ours, peer)], time.monotonic()
        for tick in range(1000 * SECONDS):
            clock.publish(Clock(clock=build.time(tick * 1_000_000)))
            time.sleep(max(began + tick / 1000 - time.monotonic(), 0))
        for name, process, start in zip(
            ("localizer", "empty node"), (ours, peer), before, strict=True
        ):
            print(f"{name}: {(cpu_seconds(process.pid) - start) / SECONDS:.1%} of a core")


if __name__ == "__main__":
    if "peer" in sys.argv:
        rclpy.init()
        rclpy.spin(rclpy.create_node("peer"))
    else:
        main()
