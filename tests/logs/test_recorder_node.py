import resource
import signal

import pytest
from rosbags.highlevel import AnyReader

from lodenav_core.stamps import SECOND
from lodenav_logs import open_log

RECORDER = "lodenav_logs.nodes.recorder"


def wait_for_messages(ros, count):
    ros.wait_until(lambda: int(ros.figures("recorder").get("messages", 0)) >= count)


def test_it_records_latched_late_and_lossy_topics_by_simulated_time(ros, tmp_path):
    from lodenav_interfaces.msg import PlaceMatch
    from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
    from rosgraph_msgs.msg import Clock
    from std_msgs.msg import String

    from lodenav_ros.messages import build

    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    sign = ros.node.create_publisher(String, "/sign", latched)
    sign.publish(String(data="early"))
    clock = ros.node.create_publisher(Clock, "/clock", 10)
    process = ros.start_node(
        RECORDER, bag=tmp_path / "bag", use_sim_time=True, record_topics="clock sign match"
    )
    ros.wait_for_status("recorder", "Waiting for /clock")
    ticker = ros.node.create_timer(0.05, lambda: clock.publish(Clock(clock=build.time(9 * SECOND))))
    ros.wait_for_status("recorder", "Nothing publishes /match")
    match = ros.publisher(PlaceMatch, "/match")
    lossy = ros.node.create_publisher(String, "/sign", qos_profile_sensor_data)
    ros.wait_until(lossy.get_subscription_count)
    ticker.cancel()
    for _ in range(20):
        match.publish(PlaceMatch(header=build.header(5, "map"), probabilities=[0.25]))
        lossy.publish(String(data="late"))
        ros.spin(0.02)

    def heard():
        with open_log(tmp_path / "bag") as log:
            return [len(list(log.records([topic]))) for topic in ("/match", "/sign")]

    wait_for_messages(ros, 20)
    ros.wait_until(lambda: (counts := heard())[0] == 20 and counts[1] > 1)
    process.send_signal(signal.SIGTERM)
    assert process.wait(30) == 0, process.output()

    with AnyReader([tmp_path / "bag"]) as bag:  # which knows only the types that the bag defines
        found = {"/sign": [], "/match": [], "/clock": []}
        for channel, stamp, data in bag.messages():
            assert stamp == 9 * SECOND
            found[channel.topic].append(bag.deserialize(data, channel.msgtype))
        offers = {each.topic: each.ext.offered_qos_profiles[0] for each in bag.connections}
    assert (found["/sign"][0].data, found["/sign"][-1].data) == ("early", "late")
    assert [each.probabilities[0] for each in found["/match"]] == [0.25] * 20
    assert {each.clock.sec for each in found["/clock"]} == {9}
    assert offers["/sign"].durability.name == "TRANSIENT_LOCAL"
    assert offers["/match"].durability.name == "VOLATILE"


@pytest.mark.parametrize("ending", ["kill", "full disk"])
def test_what_was_written_outlasts(ros, tmp_path, ending):
    from std_msgs.msg import String

    process = ros.start_node(RECORDER, bag=tmp_path / "bag", record_topics="words")
    words = ros.publisher(String, "/words")
    for index in range(50):
        words.publish(String(data=f"<{index}>"))
    wait_for_messages(ros, 50)
    if ending == "kill":
        process.kill()
    else:
        size = (tmp_path / "bag/bag_0.mcap").stat().st_size + 20
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, size))
        words.publish(String(data="no room"))
        ros.wait_for_status("recorder", "Recording has stopped: File too large")
        ros.wait_until(lambda: not words.get_subscription_count())
        assert process.poll() is None
        process.send_signal(signal.SIGINT)
    process.wait(30)
    with open_log(tmp_path / "bag") as log:
        payloads = [record.payload for record in log.records()]
    assert len(payloads) == 50
    assert all(f"<{index}>".encode() in data for index, data in enumerate(payloads))
    assert [file.name for file in (tmp_path / "bag").iterdir()] == ["bag_0.mcap"]
