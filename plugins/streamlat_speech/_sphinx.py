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

GENERAL = "general"
# The language of the model in PocketSphinx's wheel.
_BUNDLED = "en"


class PocketSphinx(Recognizer):
    """`model` is a folder with an acoustic model, a dictionary and a language model."""

    def __init__(self, pack: Pack, model: str | None = None) -> None:
        super().__init__(pack, model)
        sphinx = load("pocketsphinx", extra="speech")
        if model in (None, GENERAL) and pack.source.code != _BUNDLED:
            raise UsageError(
                f"PocketSphinx comes with English only, and the pack is {pack.name}; give "
                "--pack en-de, --recognizer whisper, or --recognizer pocketsphinx:FOLDER"
            )
        with tempfile.TemporaryDirectory() as scratch:
            if model is None:
                files = _guided(sphinx, pack, Path(scratch))
            else:
                files = {} if model == GENERAL else _files(Path(model))
            try:
                self._decoder = sphinx.Decoder(**files, samprate=self.RATE, loglevel="FATAL")
            except (RuntimeError, ValueError):
                raise UsageError(
                    f"PocketSphinx cannot load {model or pack.name}; "
                    f"give a model for 16 kHz, or pocketsphinx:{GENERAL}"
                ) from None
        self._flowing = False

    def guess(self, sound: bytes) -> list[Word]:
        if not self._flowing:
            self._decoder.start_utt()
            self._flowing = True
        self._decoder.process_raw(sound)
        return _words(self._decoder)

    def recognize(self, sound: bytes) -> Lattice | list[Word]:
        decoder = self._decoder
        if self._flowing:
            decoder.end_utt()
            self._flowing = False
        # All of the sound is decoded anew: normalised by its own mean it is heard far better, and
        # with the noise estimate reset, the result owes nothing to what came before.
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
            (found,) = read(path, "slf")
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
