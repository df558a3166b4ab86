"""The process that decodes: stamped frames on stdin, lines of JSON on stdout.

PocketSphinx holds Python's lock while it works, which would hold up a safety node that shared
its process. This one ends when its input does.
"""

import json
import signal
import sys
import threading
import time

import numpy as np

from lodenav_core.errors import InputError
from lodenav_operator.places_file import WatchedPlaces
from lodenav_operator.speech.audio import FRAME
from lodenav_operator.speech.heard import STAMP
from lodenav_operator.speech.listener import Listener
from lodenav_operator.speech.recogniser import Recogniser


def main(places_file: str, wake_word: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    file = WatchedPlaces(places_file)
    listener = Listener(lambda _: "", np.random.default_rng(0))

    def learn_places() -> None:
        recogniser = Recogniser(file.places, wake_word)
        listener.recognise = recogniser.recognise
        _send(unsayable=recogniser.unsayable)

    def follow_file() -> None:
        while True:
            time.sleep(1)
            if file.refresh():
                learn_places()

    try:
        learn_places()
    except InputError as error:
        _send(error=str(error))
        return
    threading.Thread(target=follow_file, daemon=True).start()  # so that "stop" is heard meanwhile
    size = STAMP.size + 2 * FRAME
    while len(packet := sys.stdin.buffer.read(size)) == size:
        if heard := listener.add(STAMP.unpack_from(packet)[0], packet[STAMP.size :]):
            _send(heard=heard)


def _send(**content: object) -> None:
    sys.stdout.write(json.dumps(content) + "\n")
    sys.stdout.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
