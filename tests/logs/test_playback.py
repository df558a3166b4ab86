from lodenav_core import FrameTransform, Transform
from lodenav_core.stamps import SECOND
from lodenav_logs import cdr, open_log
from lodenav_logs.playback import Playback, PlayerSettings
from support import world
from support.bags import messages_of, write_ros2


def links(publications):
    types = cdr.standard_types()
    return {
        (transform.header.frame_id, transform.child_frame_id)
        for each in publications
        if each.topic == "/tf"
        for transform in types.deserialize_cdr(each.data, "tf2_msgs/msg/TFMessage").transforms
    }


def test_commands_and_recorded_localization_are_left_out_unless_asked_for(tmp_path):
    samples = [*world.drive(world.lap(3)), FrameTransform(world.START, "map", "odom", Transform())]
    twist = cdr.build.odometry(samples[1]).twist.twist
    word = cdr.standard_types().types["std_msgs/msg/String"]("go")
    orders = {"/drive": twist, "/command": word, "/halt": word, "/drive_mode": word}
    others = [(topic, world.START, message) for topic, message in orders.items()]
    path = write_ros2(tmp_path / "bag", [*messages_of(samples), *others])
    with open_log(path) as log:
        safe = list(Playback(log, PlayerSettings()).lap())
        whole = list(Playback(log, PlayerSettings(everything=True)).lap())
    assert {each.topic for each in whole} - {each.topic for each in safe} == orders.keys()
    assert links(whole) - links(safe) == {("map", "odom")}


def test_odometry_reaches_tf_when_the_log_has_none(data):
    with open_log(data / "bags/husky.bag") as log:
        assert links(Playback(log, PlayerSettings(duration=1)).lap()) == {("odom", "base_link")}


def test_the_clock_follows_simulated_stamps_and_never_steps_back(data):
    with open_log(data / "bags/nav2_turtlebot.mcap") as log:
        clocks = [each.clock for each in Playback(log, PlayerSettings(start=2, duration=9)).lap()]
    clocks = list(filter(None, clocks))
    assert clocks == sorted(clocks)
    assert 930 * SECOND < clocks[0] < clocks[-1] < 941 * SECOND
