"""The command node, `lodenav go` and the speech node, over DDS."""

import os
import shutil
import signal
import time
from pathlib import Path

import pytest

from lodenav_core import Pose, Transform
from lodenav_operator import Place, read_places
from lodenav_operator.places_file import add_place
from lodenav_sim.world import find_map
from support.command import lodenav

pytest.importorskip("rclpy")
from geometry_msgs.msg import PoseStamped, Twist
from lodenav_interfaces.action import Navigate
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from std_msgs.msg import Bool, Empty, String

from lodenav_ros.messages import build


class Operator:
    def __init__(self, ros, topic="command"):
        self._ros, self.said = ros, ros.listen(String, "say")
        self._commands = ros.publisher(String, topic)

    def send(self, *texts):
        self.said.clear()
        for text in texts:
            self._commands.publish(String(data=text))

    def hear(self, text):
        self._ros.wait_until(lambda: any(text in each.data for each in self.said))

    def ask(self, text, answer):
        self.send(text)
        self.hear(answer)


def test_commands_and_go_on_the_simulated_robot(ros, tmp_path, capfd):
    for suffix in (".yaml", ".png"):
        shutil.copy(find_map("office").with_suffix(suffix), tmp_path)
    office, places = tmp_path / "office.yaml", tmp_path / "office.places.yaml"
    add_place(places, Place("far end", 36, 8.2))
    graph = f"map:={office}", "initial_pose:=21 8.2 0", "people:=0", "rate:=2"
    (slow := tmp_path / "slow.yaml").write_text("navigator: {max_speed: 0.25}")
    ros.start("lodenav_tools", "up", "sim", *graph, "--config", slow)
    ros.wait_for_status("amcl", "Tracking")
    ros.wait_for_status("safety", "Ready")
    speeds, truth = ros.listen(Twist, "cmd_vel"), ros.listen(PoseStamped, "sim/true_pose")
    modes, operator = ros.listen(String, "drive_mode", latched=True), Operator(ros)

    def x():
        return truth[-1].pose.position.x

    def until_driving(speed=0.15):
        speeds.clear()
        ros.wait_until(lambda: speeds and speeds[-1].linear.x > speed)

    def until_it_stays_still():
        ros.wait_until(lambda: len(speeds) > 15 and all(each == Twist() for each in speeds[-15:]))
        ros.wait_until(lambda: modes[-1].data == "idle")

    operator.ask("don't go forward", "did not understand")
    operator.ask("take me to the far and", "Did you mean 'far end'?")
    assert all(each == Twist() for each in speeds)
    operator.send("forward")
    until_driving()
    until_it_stays_still()
    assert 21.2 < x() < 21.6

    assert lodenav(capfd, "places", "add", office, "1100", "--here").code == 0
    assert read_places(places).find("1100").x == pytest.approx(x(), abs=0.15)
    assert "another map" in lodenav(capfd, "places", "add", "loop", "no", "--here").err

    goal = build.pose_stamped(0, "map", Transform.from_pose(Pose(36, 8.2)))
    ros.publisher(PoseStamped, "goal_pose").publish(goal)
    until_driving()
    operator.ask("oh no, don't stop", "Standing still")
    until_it_stays_still()

    client = ros.start("lodenav_tools", "go", "far end")
    until_driving()
    ros.wait_for_status("navigator", "Driving")
    client.send_signal(signal.SIGINT)
    # Not by the message itself, which a busy listener misses once its sender has gone.
    ros.wait_for_status("navigator", "Stopped: halted")
    ros.wait_until(lambda: client.poll() is not None)
    until_it_stays_still()
    assert (client.returncode, x() < 34) == (130, True)

    joystick = ros.publisher(Twist, "cmd_vel_manual")
    operator.send("turn around")
    ros.wait_until(lambda: speeds[-1].angular.z > 0)
    joystick.publish(Twist())
    operator.hear("driving by hand")
    until_it_stays_still()

    add_place(places, Place("room 21", x() + 0.3, 8.2))
    add_place(places, Place("wall", 22, 7.05))
    operator.ask("take me to room twenty one", "Arrived at room 21.")
    for name, code, text in [
        ("21", 0, "Arrived at room 21."),
        ("wall", 1, "in a wall"),
        ("room 22", 2, "Did you mean 'room 21'?"),
    ]:
        result = lodenav(capfd, "go", name)
        assert (result.code, text in result.out + result.err) == (code, True), result


def test_go_without_a_robot(ros, capfd):
    result = lodenav(capfd, "go", "kitchen", "--wait", 0.2)
    assert (result.code, "no robot answers" in result.err) == (2, True)


def test_stop_beats_what_is_queued_or_in_flight_and_old_commands_do_nothing(ros):
    file = find_map("office").with_name("office.places.yaml")
    node = ros.start_node("lodenav_operator.nodes.commands", places_file=file)
    halts, steps, cancelled = ros.listen(Empty, "halt"), ros.listen(Twist, "cmd_vel_step"), []

    def accept_late(_):
        operator.send("stop")
        time.sleep(0.3)
        return GoalResponse.ACCEPT

    def cancel(handle):
        cancelled.append(handle)
        return CancelResponse.ACCEPT

    callbacks = {"goal_callback": accept_late, "cancel_callback": cancel}
    server = ActionServer(
        ros.node, Navigate, "navigate", print, handle_accepted_callback=id, **callbacks
    )
    operator = Operator(ros)
    ros.wait_for_status("operator_commands")

    def while_frozen(seconds, *texts):
        node.send_signal(signal.SIGSTOP)
        os.waitpid(node.pid, os.WUNTRACED)
        operator.send(*texts)
        ros.spin(seconds)
        node.send_signal(signal.SIGCONT)

    while_frozen(0.1, "forward", "stop", "back")
    operator.hear("too late")
    while_frozen(2.1, "forward")
    operator.hear("too late")
    assert (len(halts), steps) == (1, [])

    speaking = ros.publisher(Bool, "speaking", latched=True)
    speaking.publish(Bool(data=True))
    operator.ask("forward", "Going forward")
    ros.spin(0.6)
    operator.ask("stop", "Standing still")
    speaking.publish(Bool(data=False))
    ros.wait_until(lambda: len(halts) == 2)
    ros.spin(0.2)

    heartbeats = ros.listen(String, "goal_heartbeat")
    ros.spin(0.3)
    operator.send("go to the kitchen")
    ros.wait_until(lambda: cancelled and len(halts) > 3 and heartbeats)
    assert heartbeats[0].data == bytes(cancelled[0].goal_id.uuid).hex()
    assert not steps
    server.destroy()


def test_a_spoken_command_moves_nothing_unless_the_next_word_is_yes(ros):
    ros.start_node("lodenav_operator.nodes.commands", max_command_age=30.0)
    steps, rider = ros.listen(Twist, "cmd_vel_step"), Operator(ros, "spoken_command")
    ros.wait_for_status("operator_commands")
    rider.send("yes", "", "lovely weather")
    for between in ("", "no"):
        rider.ask("forward", "Did you say go forward?")
        rider.send(between, "yes")
        rider.hear("Never mind")
    rider.ask("forward", "Did you say go forward?")
    rider.hear("Never mind")  # after a silence
    rider.send("yes")
    rider.ask("turn right", "Did you say turn right?")
    assert not steps
    rider.ask("yes", "Very well")
    ros.wait_until(lambda: any(each.angular.z < 0 for each in steps))
    rider.ask("forward", "Did you say go forward?")
    rider.send("stop", "yes")
    rider.hear("Standing still")
    ros.spin(1)
    assert {each.linear.x for each in steps} == {0}


@pytest.mark.usefixtures("synthesisers")
@pytest.mark.parametrize(("confirm", "topic"), [(True, "spoken_command"), (False, "command")])
def test_speech_from_a_pipe_while_the_robot_speaks(ros, tmp_path, monkeypatch, wav, confirm, topic):
    os.mkfifo(pipe := tmp_path / "pipe")
    # A loudspeaker that takes notes, and goes on until it is told to end.
    speaker, heard, done = tmp_path / "flite", tmp_path / "spoken", tmp_path / "done"
    speaker.write_text(f"#!/bin/sh\ncat >>{heard}\nuntil [ -e {done} ]; do sleep 0.05; done\n")
    speaker.chmod(0o755)
    left, right, stop = map(wav, ("turn left", "turn right", "stop"))
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    commands, halts = ros.listen(String, topic), ros.listen(Empty, "halt")
    settings = {"audio_input": pipe, "synthesiser": "flite", "max_command_age": 30.0}
    node = ros.start_node("lodenav_operator.nodes.speech", confirm=confirm, **settings)
    ros.wait_for_status("operator_speech", "Listening")
    say = ros.publisher(String, "say")

    def speak(sound, logged):
        pipe.write_bytes(sound)
        ros.wait_until(lambda: logged in node.output())

    speak(left, "Heard 'turn left'\n")
    say.publish(String(data="-w $(reboot); turn right, stop"))
    ros.wait_until(lambda: heard.exists() and heard.read_text())
    assert heard.read_text() == "-w $(reboot); turn right, pause\n"
    speak(right, "Heard 'turn right', but the robot was speaking")
    speak(stop, "Heard 'stop'\n")
    ros.wait_until(lambda: halts and len(commands) > 1)
    assert [each.data for each in commands[:2]] == ["turn left", "stop"]
    done.touch()

    ros.spin(0.2)
    halts.clear()
    children = Path(f"/proc/{node.pid}/task").glob("*/children")
    for child in " ".join(each.read_text() for each in children).split():
        os.kill(int(child), signal.SIGKILL)
    ros.wait_for_status("operator_speech", "Cannot hear: the decoder ended")
    ros.wait_until(lambda: halts)
