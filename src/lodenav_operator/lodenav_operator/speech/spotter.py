"""Listens for "stop" alone, whatever is said around it. It would rather be wrong than late."""

import tempfile
from pathlib import Path
from typing import Any

from lodenav_operator.speech.decoders import create_decoder, decode

# Each with its phones, and how much less likely than any other phones it may be.
_WORDS = {
    "stop": ("S T AA P", 1e-16),
    "stawp": ("S T AO P", 1e-12),
    "halt": ("HH AO L T", 1e-8),
}


class StopSpotter:
    def __init__(self) -> None:
        self._live, self._whole = _create(), _create()
        self._live.start_utt()

    def add(self, sound: bytes) -> bool:
        """Whether the word has just been said."""
        self._live.process_raw(sound)
        if heard := self._live.hyp() is not None:
            self.restart()
        return heard

    def restart(self) -> None:
        self._live.end_utt()
        self._live.start_utt()

    def is_in(self, utterance: bytes) -> bool:
        """A second chance. `add` must guess the voice's level and colour; this knows them."""
        return bool(decode(self._whole, utterance))


def _create() -> Any:
    decoder = create_decoder({word: [phones] for word, (phones, _) in _WORDS.items()}, kws_delay=0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "keywords")
        path.write_text("".join(f"{word} /{odds}/\n" for word, (_, odds) in _WORDS.items()))
        decoder.add_kws("stop", str(path))
    decoder.activate_search("stop")
    return decoder
