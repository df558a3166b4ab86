"""Turns speech into `spoken_command`, and `say` into speech."""

import time
from typing import Any

from std_msgs.msg import Bool, Empty, String

from lodenav_operator import replies
from lodenav_operator.sentences import YES
from lodenav_operator.settings import NONE, SpeechSettings
from lodenav_operator.speech.heard import STOP, UNCLEAR, Heard
from lodenav_operator.speech.hearing import Hearing
from lodenav_operator.speech.voice import Voice
from lodenav_ros import qos
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node


class SpeechNode(LodenavNode[SpeechSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("operator_speech", SpeechSettings(), **options)
        settings = self.settings
        self._voice = Voice(settings.synthesiser)
        self._hearing = None if settings.audio_input == NONE else Hearing(settings, self._on_heard)
        self._halted, self._deaf, self._was_speaking = 0.0, False, False
        topic = "spoken_command" if settings.confirm else "command"
        self._commands = self.create_publisher(String, topic, qos.RELIABLE)
        self._halt = self.create_publisher(Empty, "halt", qos.RELIABLE)
        self._replies = self.create_publisher(String, "say", qos.RELIABLE)
        self._speaking = self.create_publisher(Bool, "speaking", qos.LATCHED)
        self.create_subscription(String, "say", self._on_say, qos.RELIABLE)
        self.create_subscription(Empty, "halt", self._on_halt, qos.RELIABLE)
        self.create_steady_timer(0.1, self._on_timer)

    def health(self) -> Health:
        hearing, values = self._hearing, {"synthesiser": self._voice.program or NONE}
        if hearing and hearing.fault:
            return Health("error", f"Cannot hear: {hearing.fault}", values)
        if hearing and hearing.ended:
            return Health("warn", "The recording has ended", values)
        if hearing and not hearing.listening:
            return Health("warn", "Starting", values)
        state = "Listening" if hearing else "Speaking only"
        if hearing and hearing.unsayable:
            advice = "Install espeak-ng, or add plainer names under 'also'"
            names = ", ".join(hearing.unsayable)
            return Health("warn", f"{state}, but not for: {names}. {advice}", values)
        if self._voice.fault:
            return Health("warn", f"{state}, but {self._voice.fault}", values)
        if not self._voice.program and self.settings.synthesiser != NONE:
            return Health("warn", f"{state}. To hear the robot, install espeak-ng", values)
        return Health("ok", state, values)

    def destroy_node(self) -> None:
        if self._hearing:
            self._hearing.close()
        self._voice.close()
        super().destroy_node()

    def _on_say(self, message: String) -> None:
        self._voice.say(message.data)
        self._speak()

    def _speak(self) -> None:
        self._voice.tick()
        if (speaking := time.monotonic() < self._voice.silent_since) != self._was_speaking:
            self._was_speaking = speaking
            self._speaking.publish(Bool(data=speaking))

    def _on_timer(self) -> None:
        self._speak()
        if hearing := self._hearing:
            if hearing.is_live or self._commands.get_subscription_count():
                hearing.start()
            was_deaf, self._deaf = self._deaf, bool(hearing.fault)
            if self._deaf and not was_deaf:  # the rider could no longer say "stop"
                self._halt.publish(Empty())
                self._replies.publish(String(data=replies.DEAF))

    def _on_halt(self, _: Empty) -> None:
        self._halted = time.monotonic()

    def _on_heard(self, heard: Heard) -> None:
        """On the hearing's thread, so that a stop waits for no other callback."""
        assert self._hearing
        if heard.text == STOP:
            self._halt.publish(Empty())  # also if the command node has died
            ignored = ""
        elif heard.began < self._voice.silent_since:
            ignored = "the robot was speaking"
        elif heard.began < self._halted:
            ignored = "a stop came after it began"
        elif heard.began < self._hearing.unbroken_since:
            ignored = "some sound was lost"
        else:
            late = time.monotonic() - heard.ended > self.settings.max_command_age
            ignored = "it was decoded too late" * late
        if not ignored and (self.settings.confirm or heard.text not in (UNCLEAR, YES)):
            self._commands.publish(String(data=heard.text))
        if heard.text != UNCLEAR:
            self.get_logger().info(f"Heard '{heard.text}'" + f", but {ignored}" * bool(ignored))


def main() -> None:
    run_node(SpeechNode)


if __name__ == "__main__":
    main()
