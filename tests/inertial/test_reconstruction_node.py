"""The reconstruction node over DDS, fed by the forests in the learned-speed node."""

import numpy as np
import pytest

from lodenav_core import Pose, from_messages
from lodenav_core.samples import Position
from lodenav_logs import open_log, read_trajectory
from support.command import lodenav
from support.imu import weaving_drive, write_csv

pytest.importorskip("rclpy")
from geometry_msgs.msg import PointStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from std_srvs.srv import Empty

from lodenav_ros.messages import build


def test_each_fix_brings_the_path_of_replay(ros, tmp_path, capsys):
    log = write_csv(tmp_path / "imu.csv", weaving_drive(0, 30)[0][200:800])
    model = "morpinet-car-forest"
    arguments = f"model:={model}", "method:=forest", "reconstruct:=true"
    ros.start("lodenav_tools", "up", "inertial", *arguments)
    odometry, paths = ros.listen(Odometry, "odom"), ros.listen(Path, "reconstructed_path")
    ros.wait_for_status("reconstruction", "Waiting for odom")
    poses = ros.publisher(PoseWithCovarianceStamped, "fix/pose")
    points = ros.publisher(PointStamped, "fix/point")
    poses.publish(build.pose_with_covariance(2 * 10**9, "map", Pose(5, 1, 2), None))  # early
    player = ros.start("lodenav_tools", "play", log, "--rate=3", "--wait-for=imu/data_raw")
    ros.wait_until(lambda: player.poll() is not None and paths)
    ros.wait_for_status("dead_reckoning", "Stopped")
    ros.catch_up()

    last = from_messages.pose_from(odometry[-1])
    x, y, _ = Pose(5, 1, 2) @ last.transform.to_pose() @ Pose(0.2, 0.1)
    points.publish(build.position(Position(last.stamp, (x + 50, y, 0))))
    assert "contradicts the data" in ros.wait_for_status("reconstruction", "Refused").message
    points.publish(build.position(Position(0, (x, y, 0))))  # no stamp means now
    ros.wait_until(lambda: len(paths) == 2)
    live = np.array([from_messages.pose_from(p).transform.to_pose() for p in paths[1].poses])
    assert (paths[1].header.frame_id, len(live)) == ("map", len(odometry))

    (tmp_path / "fixes.csv").write_text(f"t,x,y,yaw\n2,5,1,2\n{last.stamp / 1e9},{x},{y},\n")
    options = "--model", model, "--fixes", tmp_path / "fixes.csv", "--out", tmp_path / "run"
    lodenav(capsys, "replay", log, "--estimator", "forest", *options)
    replayed = read_trajectory(open_log(tmp_path / "run/trajectory.tum")).poses
    assert live == pytest.approx(replayed[: len(live)], abs=0.01)  # which has a step more
    assert live[-1, :2] == pytest.approx((x, y))

    poses.publish(build.pose_with_covariance(last.stamp, "odom", Pose(), None))
    ros.wait_for_status("reconstruction", "in the frame 'odom', not 'map'")
    ros.call(Empty, "clear_fixes")
    ros.wait_for_status("reconstruction", "Running")
    assert ros.figures("reconstruction")["fixes"] == "0"
