"""A command that was heard, and that the robot has asked about before obeying it."""

from dataclasses import dataclass

from lodenav_operator.sentences import Order, says_yes

_ANSWER_SECONDS = 10.0  # the asking included


@dataclass(frozen=True)
class Question:
    """Only the very next thing that is said can answer it."""

    order: Order
    asked: float  # in seconds

    def has_lapsed(self, now: float) -> bool:
        return now > self.asked + _ANSWER_SECONDS

    def is_affirmed(self, answer: str, said: float) -> bool:
        return says_yes(answer) and said > self.asked and not self.has_lapsed(said)
