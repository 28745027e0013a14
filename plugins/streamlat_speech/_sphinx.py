"""PocketSphinx as a recognizer: guesses while the sound flows, and its lattice at the end."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from streamlat import InputError, UsageError, Word
from streamlat.feed import Recognizer
from streamlat.lattice import Lattice, read, spoken_word
from streamlat.packs import Pack

from ._extras import load
from ._guide import write_guide

GUIDED = "pack"
# The language of the model in PocketSphinx's wheel.
_BUNDLED = "en"
# Guesses come from the first pass alone. The others would only delay the end of the utterance.
_FIRST_PASS = {"fwdflat": False, "bestpath": False}
_MOST_HMMS = 5000


class PocketSphinx(Recognizer):
    """CMU's PocketSphinx, by default with its English model.

    `model` is a folder with an acoustic model, a dictionary and a language model, or "pack".

    With the bundled model, the pack's n-gram model guides the guesses, which makes them much
    faster. The lattice comes from the general model, since the pack's then adds more by rescoring
    it. "pack" lets it guide both.
    """

    def __init__(self, pack: Pack, *, model: str | None = None) -> None:
        super().__init__(pack, model=model)
        self._sphinx = load("pocketsphinx", extra="speech")
        self._bundled = model in (None, GUIDED)
        if self._bundled and pack.source.code != _BUNDLED:
            raise UsageError(
                f"PocketSphinx comes with English only, and the pack is {pack.name}; give "
                "--pack en-de, --recognizer whisper, or --recognizer pocketsphinx:FOLDER"
            )
        self._model = model
        self._decoder = self._load(guided=model == GUIDED)
        self._guesser: Any = None
        self._flowing = False

    def _load(self, *, guided: bool, **settings: object) -> Any:
        with tempfile.TemporaryDirectory() as scratch:
            if guided:
                settings |= _guided(self._sphinx, self.pack, Path(scratch))
            elif self._model is not None:
                settings |= _files(Path(self._model))
            try:
                return self._sphinx.Decoder(
                    **settings, samprate=self.RATE, maxhmmpf=_MOST_HMMS, loglevel="FATAL"
                )
            except (RuntimeError, ValueError):
                raise UsageError(
                    f"PocketSphinx cannot load the model {self._model or self.pack.name}; "
                    "give a folder with a model for 16 kHz"
                ) from None

    def guess(self, sound: bytes) -> list[Word]:
        if self._guesser is None:
            self._guesser = self._load(guided=self._bundled, **_FIRST_PASS)
        if not self._flowing:
            self._guesser.start_utt()
            self._flowing = True
        self._guesser.process_raw(sound)
        return _words(self._guesser)

    def recognize(self, sound: bytes) -> Lattice | list[Word]:
        decoder = self._decoder
        if self._flowing:
            self._guesser.end_utt()
            self._flowing = False
        # All of the sound is decoded anew: normalised by its own mean, and with the noise estimate
        # reset, its result owes nothing to what came before.
        decoder.reinit_feat()
        decoder.start_utt()
        decoder.process_raw(sound, full_utt=True)
        decoder.end_utt()
        if decoder.hyp() is None:
            return []
        decoder.get_prob()  # this fills in the lattice's posteriors
        return _lattice(decoder) or _words(decoder)


def _guided(sphinx: Any, pack: Pack, folder: Path) -> dict[str, str | None]:
    sphinx.set_loglevel("FATAL")
    usual, logs = sphinx.Config(), sphinx.LogMath()
    general = sphinx.NGramModel.readfile(usual["lm"])

    def commonness(word: str) -> float:
        return float(logs.log_to_ln(general.prob([word])))

    return {"lm": None, **write_guide(pack.source, Path(usual["dict"]), commonness, folder)}


def _files(folder: Path) -> dict[str, str | None]:
    """A model's parts, as CMU Sphinx's downloads lay them out."""
    patterns = {"hmm": ["mdef"], "dict": ["*.dict", "*.dic"], "lm": ["*.lm.bin", "*.lm", "*.arpa"]}
    files: dict[str, str | None] = {}
    for part, names in patterns.items():
        found = [p for name in names for p in sorted(folder.rglob(name)) if "phone" not in p.name]
        if not found:
            raise UsageError(f"there is no {' or '.join(names)} in {folder}; give a model's folder")
        files[part] = str(found[0].parent if part == "hmm" else found[0])
    return files


def _lattice(decoder: Any) -> Lattice | None:
    if (lattice := decoder.get_lattice()) is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        lattice.write_htk(path := str(Path(folder, "lattice")))
        try:
            (found,) = read(path, format="slf")
        except InputError:
            return None  # as when the sound stops within a word, and no path reaches its end
    return found


def _words(decoder: Any) -> list[Word]:
    rate = decoder.config["frate"]
    return [
        Word(word, segment.start_frame / rate, (segment.end_frame + 1) / rate)
        for segment in decoder.seg() or ()
        if (word := spoken_word(segment.word))
    ]
