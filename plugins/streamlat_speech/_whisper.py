"""Whisper (Radford et al. 2022) as a recognizer, with its beam's alternatives as a lattice."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

from streamlat import UsageError
from streamlat.feed import Recognizer
from streamlat.lattice import Arc, Lattice, build, minimize
from streamlat.packs import Pack

from ._extras import load

DEFAULT_MODEL = "openai/whisper-small"

_BEAMS = 5
# Whisper's own language model is far better than a pack's, so its scores count this many times.
_TRUST = 4.0
# The paper's test for silence: the no-speech token is likely, and the words are not.
_NO_SPEECH, _POOR = 0.6, 1.0
# More tokens than anybody says in a second. It stops a model that has begun to repeat itself.
_TOKENS_A_SECOND = 10
# Each guess decodes all the sound again, so at least this many seconds lie between two.
_GUESS_EVERY = 1.0


class Whisper(Recognizer):
    """OpenAI's Whisper, whose alternatives become a lattice.

    `model` is a name on Hugging Face, or a folder that `save_pretrained` wrote."""

    def __init__(self, pack: Pack, *, model: str | None = None) -> None:
        super().__init__(pack, model=model)
        name = model or DEFAULT_MODEL
        self._torch = load("torch", extra="whisper")
        self._library = library = load("transformers", extra="whisper")
        library.logging.set_verbosity_error()
        library.logging.disable_progress_bar()
        try:
            self._processor = library.WhisperProcessor.from_pretrained(name)
            self._model = library.AutoModelForSpeechSeq2Seq.from_pretrained(name).float().eval()
        except Exception as error:
            raise UsageError(
                f"the Whisper model {name} cannot be loaded ({type(error).__name__}); give a "
                f"name on Hugging Face, such as whisper:{DEFAULT_MODEL}, or a folder"
            ) from error
        if self._torch.cuda.is_available():
            self._model.cuda()
        self._prompt = _prompt(self._model.generation_config, pack.source.code, name)
        self._sound = b""
        self._due = _GUESS_EVERY

    def guess(self, sound: bytes) -> str | None:
        self._sound += sound
        if (seconds := len(self._sound) / 2 / self.RATE) < self._due:
            return None
        began = time.monotonic()
        alternatives = self._alternatives(self._sound, 1)
        # A slow machine guesses less often, so that it keeps up with the speaker.
        self._due = seconds + max(_GUESS_EVERY, 2 * (time.monotonic() - began))
        return alternatives[0][0].rstrip(".") if alternatives else None

    def recognize(self, sound: bytes) -> Lattice | str:
        self._sound, self._due = b"", _GUESS_EVERY
        alternatives = self._alternatives(sound, _BEAMS)
        return lattice_of(alternatives, self.pack) if alternatives else ""

    def _alternatives(self, sound: bytes, beams: int) -> list[tuple[str, float]]:
        """Wordings with their costs, the best first. There are none if nobody speaks."""
        torch, model, usual = self._torch, self._model, self._model.generation_config
        samples = torch.frombuffer(bytearray(sound), dtype=torch.int16) / 32768
        features = self._processor(samples.numpy(), sampling_rate=self.RATE, return_tensors="pt")
        prompt = torch.tensor([self._prompt], device=model.device)
        search = self._library.GenerationConfig(
            max_new_tokens=8 + int(_TOKENS_A_SECOND * len(samples) / self.RATE),
            num_beams=beams,
            num_return_sequences=beams,
            eos_token_id=usual.eos_token_id,
            pad_token_id=usual.eos_token_id,
            decoder_start_token_id=usual.decoder_start_token_id,
            # Signs of things other than speech, and all special tokens but the end.
            suppress_tokens=[
                *(usual.suppress_tokens or ()),
                *range(usual.eos_token_id + 1, model.config.vocab_size),
            ],
            return_dict_in_generate=True,
            output_scores=True,
        )
        with torch.inference_mode():
            encoded = model.get_encoder()(features.input_features.to(model.device))
            opening = model(encoder_outputs=encoded, decoder_input_ids=prompt[:, :1]).logits[0, 0]
            # Whisper's own `generate` keeps only the best of the beam.
            found = self._library.GenerationMixin.generate(
                model, encoder_outputs=encoded, decoder_input_ids=prompt, generation_config=search
            )
            steps = model.compute_transition_scores(
                found.sequences, found.scores, found.get("beam_indices"), beams == 1
            )
        costs = (-steps.sum(dim=1)).tolist()
        no_speech = opening.softmax(-1)[usual.no_timestamps_token_id - 1]
        if no_speech > _NO_SPEECH and costs[0] > _POOR * steps[0].count_nonzero():
            return []
        texts = self._processor.batch_decode(found.sequences, skip_special_tokens=True)
        return [(text.strip(), cost) for text, cost in zip(texts, costs, strict=True)]


def _prompt(config: Any, language: str, name: str) -> list[int]:
    """The tokens that ask for a transcript in this language."""
    known = getattr(config, "lang_to_id", None) or {}
    if (token := known.get(f"<|{language}|>")) is not None:
        task = [token, config.task_to_id["transcribe"]]
    elif language == "en" and not known:
        task = []
    else:
        raise UsageError(f"{name} does not know the language {language!r}; give {DEFAULT_MODEL}")
    return [config.decoder_start_token_id, *task, config.no_timestamps_token_id]


def lattice_of(alternatives: Sequence[tuple[str, float]], pack: Pack) -> Lattice:
    """The smallest graph of these wordings. Of those that differ only in marks, the first stays."""
    distinct: dict[tuple[str, ...], tuple[list[str], float]] = {}
    for text, cost in alternatives:
        tokens = pack.source.tokens(text)
        key = tuple(pack.source.key(token.text) for token in tokens)
        distinct.setdefault(key, ([token.text + token.punctuation for token in tokens], cost))
    arcs: list[Arc] = []
    finals: dict[int, float] = {}
    for words, cost in distinct.values():
        here = 0
        for word in words:
            arcs.append(Arc(here, here := len(arcs) + 1, word))
        finals[here] = _TRUST * cost
    return minimize(build(arcs, start=0, finals=finals))
