"""Each driver's CPU and losses on an emulated device, against a plainly written rclpy driver.

./run python benchmarks/driver_load.py [SECONDS]
"""

import itertools
import os
import socket
import struct
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
import serial
from rclpy.experimental import EventsExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu, LaserScan, MagneticField

from lodenav_core.from_messages import stamp_from
from lodenav_core.transform import GRAVITY
from lodenav_tools.emulators.cables import Cable, SerialCable, TcpCable
from lodenav_tools.emulators.imus import Bno055Emulator, CsvImuEmulator, Motion, WitMotionEmulator
from lodenav_tools.emulators.rangers import HokuyoEmulator
from processes import LOOPBACK, cpu_seconds, resident_megabytes, running

CYCLE = 1000  # each reading carries its number, which starts again here
STEP = 0.02
QOS = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)


def numbered_motion() -> Motion:
    numbers = itertools.cycle(range(CYCLE))
    return lambda: ((next(numbers) * STEP, 0.0, GRAVITY), (0.0, 0.0, 0.1))


def numbered_scans() -> Callable[[], Any]:
    numbers, room = itertools.cycle(range(CYCLE)), np.random.default_rng(0).uniform(1, 20, 1080)
    return lambda: np.append(1 + next(numbers) * STEP, room)


class Tally:
    def __init__(self) -> None:
        self.numbers: list[int] = []
        self.stamps: list[int] = []

    def add(self, message: Any) -> None:
        value = message.linear_acceleration.x if isinstance(message, Imu) else message.ranges[0] - 1
        self.numbers.append(round(value / STEP))
        self.stamps.append(stamp_from(message.header.stamp))

    def describe(self) -> str:
        lost = int(((np.diff(self.numbers) - 1) % CYCLE).sum())
        jitter = np.diff(self.stamps).std() / 1e6
        return (
            f"{len(self.numbers)} received, {lost} lost, stamps' intervals vary by {jitter:.2f} ms"
        )


def plain_imu(node: Any, port: str) -> None:
    """A message for each packet as it comes, as most Python drivers are written."""
    imu_out = node.create_publisher(Imu, "imu/data_raw", 100)
    field_out = node.create_publisher(MagneticField, "imu/mag", 100)
    line, message = serial.Serial(port, 115200), Imu()
    while True:
        packet = line.read_until(b"\x55")[-1:] + line.read(10)
        if sum(packet[:10]) & 0xFF != packet[10]:
            continue
        x, y, z = map(float, struct.unpack_from("<3h", packet, 2))
        if packet[1] == 0x51:
            message = Imu()
            accel = message.linear_acceleration
            accel.x, accel.y, accel.z = (each / 2048 * GRAVITY for each in (x, y, z))
        elif packet[1] == 0x52:
            rate = message.angular_velocity
            rate.x, rate.y, rate.z = (each / 938.7 for each in (x, y, z))
            message.header.stamp = node.get_clock().now().to_msg()
            imu_out.publish(message)
        elif packet[1] == 0x54:
            field = MagneticField(header=message.header)
            field.magnetic_field.x, field.magnetic_field.y, field.magnetic_field.z = x, y, z
            field_out.publish(field)


def plain_lidar(node: Any, port: str) -> None:
    out = node.create_publisher(LaserScan, "scan", 10)
    connection = socket.create_connection(("127.0.0.1", int(port.rpartition(":")[2])))
    connection.sendall(b"MD0000108001000\n")
    stream = connection.makefile("rb")
    while True:
        lines = [line[:-1] for line in iter(stream.readline, b"\n")][3:]
        if lines and all((sum(line[:-1]) & 63) + 48 == line[-1] for line in lines):
            digits = [each - 48 for line in lines for each in line[:-1]]
            triples = zip(digits[::3], digits[1::3], digits[2::3], strict=True)
            scan = LaserScan(ranges=[(a << 12 | b << 6 | c) / 1000 for a, b, c in triples])
            scan.header.stamp = node.get_clock().now().to_msg()
            out.publish(scan)


def main(seconds: float) -> None:
    os.environ.update(LOOPBACK)
    os.chdir(sys.path[0])  # where the peers are found
    rclpy.init()
    node, executor = rclpy.create_node("listener"), EventsExecutor()
    runs: dict[str, tuple[int, Tally]] = {}

    def start(title: str, cable: Cable, driver: str) -> None:
        space, port, tally = f"/run{len(runs)}", stack.enter_context(cable).name, Tally()
        is_lidar = isinstance(cable.emulator, HokuyoEmulator)
        command = ["lodenav_drivers.nodes.lidar" if is_lidar else "lodenav_drivers.nodes.imu"]
        command += ["--ros-args", "-r", f"__ns:={space}", "-p", f"port:={port}"]
        command += [] if is_lidar else ["-p", f"driver:={driver}", "-p", "baud:=115200"]
        command = ["driver_load", driver, space, port] if driver in PEERS else command
        runs[title] = stack.enter_context(running(*command)).pid, tally
        kind, topic = (LaserScan, "scan") if is_lidar else (Imu, "imu/data_raw")
        node.create_subscription(kind, f"{space}/{topic}", tally.add, QOS)
        node.create_subscription(MagneticField, f"{space}/imu/mag", lambda _: None, QOS, raw=True)

    def spin(until: float) -> None:
        while time.monotonic() < until:
            executor.spin_once(0.1)

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        for title, driver in (("Hokuyo, 40 Hz", ""), ("  plainly written", "plain-lidar")):
            start(title, TcpCable(HokuyoEmulator(numbered_scans())), driver)
        for title, emulator, driver in (
            ("WitMotion, 200 Hz", WitMotionEmulator(numbered_motion(), 200, 115200), "witmotion"),
            ("  plainly written ", WitMotionEmulator(numbered_motion(), 200, 115200), "plain-imu"),
            ("CSV, 200 Hz", CsvImuEmulator(numbered_motion(), 200), "csv-imu"),
            ("BNO055, 100 Hz", Bno055Emulator(numbered_motion()), "bno055"),
        ):
            start(title, SerialCable(emulator, folder / driver), driver)
        executor.add_node(node)
        spin(time.monotonic() + 30)
        before = {pid: (cpu_seconds(pid), resident_megabytes(pid)) for pid, _ in runs.values()}
        for _, tally in runs.values():
            del tally.numbers[:], tally.stamps[:]
        spin(time.monotonic() + seconds)
        for title, (pid, tally) in runs.items():
            load, memory = (cpu_seconds(pid) - before[pid][0]) / seconds, resident_megabytes(pid)
            print(
                f"{title}: {load:.1%} of a core, {tally.describe()}, "
                f"{memory:.0f} MB ({memory - before[pid][1]:+.1f})"
            )
    executor.shutdown()


PEERS = {"plain-imu": plain_imu, "plain-lidar": plain_lidar}

if __name__ == "__main__":
    if len(sys.argv) == 4:
        rclpy.init()
        PEERS[sys.argv[1]](rclpy.create_node("peer", namespace=sys.argv[2]), sys.argv[3])
    else:
        main(float(sys.argv[1]) if len(sys.argv) > 1 else 600)
