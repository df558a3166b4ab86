"""The simulator on the topics that a real robot's drivers use. It publishes /clock."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs import msg as sensor_msgs
from visualization_msgs.msg import Marker, MarkerArray

from lodenav_core.map_file import load_map
from lodenav_core.pose import Pose
from lodenav_core.samples import FrameTransform, Image, Imu, Range, Sample, Scan
from lodenav_core.transform import Transform
from lodenav_ros import qos
from lodenav_ros.messages import build
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node
from lodenav_ros.tf import TransformBroadcaster
from lodenav_ros.velocity import listen_to_velocity
from lodenav_sim import people, scenarios, sensors
from lodenav_sim.base import COUNTS_PER_TURN
from lodenav_sim.camera import as_jpeg
from lodenav_sim.scenery import Lighting
from lodenav_sim.settings import SimulatorSettings
from lodenav_sim.simulator import ALL_SENSORS, TICK, Simulator, Snapshot
from lodenav_sim.warm_up import warm_up
from lodenav_sim.world import find_map
from tf2_msgs.msg import TFMessage


class SimulatorNode(LodenavNode[SimulatorSettings]):
    def __init__(self, snapshots: list[Snapshot] | None = None, **options: Any) -> None:
        """A host in the same process can have every tick added to `snapshots`."""
        super().__init__("simulator", SimulatorSettings(), **options)
        warm_up()
        settings, self._snapshots = self.settings, snapshots
        start = Pose(settings.initial_pose.x, settings.initial_pose.y, settings.initial_pose.yaw)
        if settings.map:
            grid = load_map(find_map(settings.map))
            self.scenario = scenarios.strolling(grid, start, settings.people, settings.seed)
        else:
            self.scenario = scenarios.demo()
            self.scenario = replace(self.scenario, start=start) if any(start) else self.scenario
        if settings.camera != "none":
            lighting = Lighting.draw(
                np.random.default_rng(settings.seed), day=settings.camera == "day"
            )
            self.scenario = replace(self.scenario, lighting=lighting)
        self.simulator = Simulator(self.scenario, settings.seed, settings.footprint)
        self.apply_settings(settings)
        topics = {
            "/clock": Clock,
            "scan": sensor_msgs.LaserScan,
            "imu/data_raw": sensor_msgs.Imu,
            "odom": Odometry,
            "joint_states": sensor_msgs.JointState,
            "sim/true_pose": PoseStamped,
            "sim/markers": MarkerArray,
            **dict.fromkeys(sensors.RANGE_TOPICS.split(), sensor_msgs.Range),
            **({sensors.IMAGE_TOPIC: sensor_msgs.CompressedImage} if self.simulator.camera else {}),
        }
        self._out = {name: self.create_publisher(kind, name, 10) for name, kind in topics.items()}
        self._broadcaster = TransformBroadcaster(self)
        self._static = self.create_publisher(TFMessage, "/tf_static", qos.LATCHED)
        self._static.publish(build.transforms(sensors.mounts(self.simulator.stamp)))
        stamped = settings.enable_stamped_cmd_vel
        listen_to_velocity(self, "cmd_vel", self.simulator.command, stamped=stamped)
        self.create_steady_timer(TICK / settings.rate, self._advance)

    def apply_settings(self, settings: SimulatorSettings) -> None:
        self.simulator.fitted = set(ALL_SENSORS) - ({"scanner"} if not settings.scanner else set())
        if self.simulator.camera:
            self.simulator.camera.covered = settings.lens_covered

    def health(self) -> Health:
        collisions = self.simulator.collisions
        message = "The robot has touched something" if collisions else "Simulating"
        return Health("error" if collisions else "ok", message, {"collisions": collisions})

    def _advance(self) -> None:
        samples, snapshot = self.simulator.step(), self.simulator.snapshot()
        self._out["/clock"].publish(Clock(clock=build.time(snapshot.stamp)))
        for sample in samples:
            self._publish(sample)
        if self._snapshots is not None:
            self._snapshots.append(snapshot)
        if self._is_heard("sim/true_pose"):
            pose = Transform.from_pose(snapshot.pose)
            self._out["sim/true_pose"].publish(build.pose_stamped(snapshot.stamp, "map", pose))
        if self._is_heard("sim/markers") and self.simulator.ticks % 2:
            self._out["sim/markers"].publish(self._markers(snapshot))

    def _is_heard(self, topic: str) -> bool:
        return bool(self._out[topic].get_subscription_count())

    def _publish(self, sample: Sample) -> None:
        if isinstance(sample, Scan):
            self._out["scan"].publish(build.scan(sample))
        elif isinstance(sample, Range):
            self._out[sensors.range_topic(sample)].publish(build.range(sample))
        elif isinstance(sample, Image):
            message = build.compressed_image(sample.stamp, sample.frame, as_jpeg(sample), "jpeg")
            self._out[sensors.IMAGE_TOPIC].publish(message)
        elif isinstance(sample, Imu) and self._is_heard("imu/data_raw"):
            self._out["imu/data_raw"].publish(build.imu(sample))
        elif isinstance(sample, FrameTransform):
            self._publish_wheels(sample)

    def _publish_wheels(self, odometry: FrameTransform) -> None:
        base = self.simulator.base
        self._broadcaster.send(odometry)
        if self._is_heard("odom"):
            twist = build.twist(Pose(base.measured.speed, 0, base.measured.turn), None)
            self._out["odom"].publish(build.odometry(odometry, None, twist))
        if self._is_heard("joint_states"):
            angles = [count * math.tau / COUNTS_PER_TURN for count in base.counts]
            header, names = build.header(odometry.stamp, ""), ["left_wheel", "right_wheel"]
            self._out["joint_states"].publish(
                sensor_msgs.JointState(header=header, name=names, position=angles)
            )

    def _markers(self, snapshot: Snapshot) -> MarkerArray:
        width = 2 * people.RADIUS
        shapes = [(Marker.CYLINDER, Pose(x, y), width, width) for x, y in snapshot.people]
        for _, barrier in self.simulator.closed:
            (x, y), (east, north) = (
                barrier.start,
                Pose(*barrier.start).step_to(Pose(*barrier.end))[:2],
            )
            middle = Pose(x + east / 2, y + north / 2, math.atan2(north, east))
            shapes.append(
                (
                    Marker.CUBE,
                    middle,
                    math.hypot(east, north) + barrier.thickness,
                    barrier.thickness,
                )
            )
        markers = []
        for index, (kind, pose, length, breadth) in enumerate(shapes):
            placed = build.pose_stamped(snapshot.stamp, "map", Transform.from_pose(pose))
            marker = Marker(header=placed.header, id=index, type=kind, pose=placed.pose)
            marker.scale.x, marker.scale.y, marker.scale.z = length, breadth, 1.0
            marker.color.r, marker.color.g, marker.color.a = 0.85, 0.4, 1.0
            markers.append(marker)
        return MarkerArray(markers=markers)


def main() -> None:
    run_node(SimulatorNode)


if __name__ == "__main__":
    main()
