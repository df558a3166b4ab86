"""The real nodes over DDS, on loopback."""

import math
import signal

import numpy as np
import pytest

from lodenav_core import Pose
from lodenav_swarm import Report, State

messages = pytest.importorskip("lodenav_interfaces.msg", reason="needs a colcon build")


def test_a_report_survives_the_wire_in_under_64_bytes():
    from rclpy.serialization import deserialize_message, serialize_message

    from lodenav_swarm.nodes import link

    heard = np.array([-60.0, 0, -127, -1, -70, -80]), np.array([9, 0, 1, 255, 3, 4])
    sent = Report(255, 65535, 9, State.FLYING, Pose(1.5, -2, 3), 0.5, 7, 0.25, *heard)
    data = serialize_message(link.report_message(sent))
    received = link.report_from(deserialize_message(data, messages.FlyerReport))
    assert received[:-2] == sent[:-2]
    assert np.array_equal(received[-2:], heard)
    assert len(data) < 64


@pytest.mark.usefixtures("without_shared_memory")
def test_a_mission_with_a_late_joiner_a_goal_from_rviz_and_a_base_that_dies(
    ros, two_rooms_file, tmp_path
):
    from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
    from rclpy.qos import qos_profile_sensor_data
    from visualization_msgs.msg import MarkerArray

    config = tmp_path / "swarm.yaml"
    config.write_text(
        "{on_arrival: search, setup_time: 8, land_after: 45, sensor_timeout: 45, battery: 9000}"
    )
    up = "lodenav_tools", "up", "swarm", "--config", config, "use_sim_time:=true"
    mission = f"map:={two_rooms_file}", "beacons:=2"
    base = ros.start(*up, *mission, "run:=base")
    ros.start(*up, *mission, "run:=simulator vehicles", "vehicles:=0-1 3", "rate:=8")
    markers, truths = ros.listen(MarkerArray, "/swarm/markers"), []
    estimates = ros.listen(PoseWithCovarianceStamped, "/swarm/vehicle_2/pose")
    topic = "/vehicle_2/true_pose"
    ros.node.create_subscription(PoseStamped, topic, truths.append, qos_profile_sensor_data)
    ros.wait_for_status("vehicle_3/vehicle", "Flying")

    joiner = ros.start(*up, "run:=vehicles", "vehicles:=2")
    states = ros.listen(messages.FlyerState, "/vehicle_2/flight_state", latched=True)
    ros.wait_until(lambda: truths and truths[-1].pose.position.x > 7)
    goal = PoseStamped()
    goal.pose.position.x, goal.pose.position.y = 2.0, 1.5
    ros.publisher(PoseStamped, "/goal_pose").publish(goal)

    def is_back(place):
        return math.dist((place.x, place.y), (2, 1.5)) < 1

    ros.wait_until(lambda: is_back(truths[-1].pose.position))
    ros.wait_until(lambda: estimates and is_back(estimates[-1].pose.pose.position))
    ros.wait_until(lambda: markers and any("2: " in each.text for each in markers[-1].markers))
    assert {each.ns for each in markers[-1].markers} >= {"particles", "signatures", "modes"}

    joiner.send_signal(signal.SIGINT)
    ros.wait_until(lambda: states[-1].state == State.LANDED)
    ros.wait_until(lambda: {"silent", "landed"} & ros.figures("base_station").keys())
    base.kill()
    ros.wait_for_status("vehicle_3/vehicle", "Holding")
    ros.wait_for_status("vehicle_3/vehicle", "Landed, because the base is silent")
