"""PocketSphinx's decoders, each with only the words that it needs."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pocketsphinx import Decoder

from lodenav_operator.speech.grammar import END, START, Transition


class Segment(NamedTuple):
    word: str  # or <sil>, [NOISE] and the like
    first: int  # in hundredths of a second
    last: int
    score: int  # a log likelihood, against the best that any sound of English could do


def create_decoder(sounds: Mapping[str, Sequence[str]], **options: object) -> Any:
    decoder = Decoder(lm=None, dict=None, loglevel="FATAL", bestpath=False, **options)
    for word, ways in sounds.items():
        for index, phones in enumerate(ways):
            decoder.add_word(f"{word}({index + 1})" if index else word, phones, False)
    return decoder


def set_grammar(decoder: Any, transitions: list[Transition]) -> None:
    decoder.add_fsg("grammar", decoder.create_fsg("grammar", START, END, transitions))
    decoder.activate_search("grammar")


def decode(decoder: Any, sound: bytes) -> list[Segment]:
    """All at once, so that the sound is normalised by its own mean."""
    decoder.reinit_feat()  # forgets the last utterance's noise
    decoder.start_utt()
    decoder.process_raw(sound, full_utt=True)
    decoder.end_utt()
    log = decoder.logmath.log
    return [
        Segment(word, each.start_frame, each.end_frame, log(max(each.ascore, 1e-300)))
        for each in decoder.seg() or ()
        if (word := each.word.partition("(")[0])  # not (NULL)
    ]
