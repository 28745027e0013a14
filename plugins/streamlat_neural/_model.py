"""A sequence-to-sequence model from Hugging Face, as a function from text to text."""

from __future__ import annotations

import functools
import importlib
import threading
from typing import Any

from streamlat import UsageError

_BEAMS = 4
# Utterances run in threads of their own, and share a model.
_ONE_AT_A_TIME = threading.RLock()


@functools.lru_cache(maxsize=4)
def _loaded(name: str) -> tuple[Any, Any]:
    try:
        importlib.import_module("torch")
        library = importlib.import_module("transformers")
    except ImportError as error:
        raise UsageError(
            f"{error.name} is missing; in streamlat's folder, run `pip install '.[neural]'`"
        ) from None
    library.logging.set_verbosity_error()
    library.logging.disable_progress_bar()
    try:
        model = library.AutoModelForSeq2SeqLM.from_pretrained(name).eval()
        return library.AutoTokenizer.from_pretrained(name), model
    except Exception as error:
        raise UsageError(
            f"the model {name} cannot be loaded ({type(error).__name__}); "
            "give model=NAME for a sequence-to-sequence model on Hugging Face, or model=FOLDER"
        ) from error


def prefix_of(name: str, source: str, target: str) -> str:
    """Load a model. Returns the words that ask it for this translation, if it needs any."""
    with _ONE_AT_A_TIME:
        tasks = getattr(_loaded(name)[1].config, "task_specific_params", None) or {}
    task = tasks.get(f"translation_{source}_to_{target}")
    if task is None and any(key.startswith("translation_") for key in tasks):
        raise UsageError(
            f"{name} does not translate from {source} to {target}; give another model, or prefix=…"
        )
    return str(task.get("prefix", "")) if task else ""


def prepare(name: str, *codes: str | None) -> None:
    """Load a model, and check that it has these tokens for languages."""
    with _ONE_AT_A_TIME:
        tokenizer, _ = _loaded(name)
    for code in filter(None, codes):
        if tokenizer.convert_tokens_to_ids(code) in (None, tokenizer.unk_token_id):
            raise UsageError(f"{name} has no token {code!r}; see the model's card for its codes")


@functools.lru_cache(maxsize=256)
def translate(name: str, text: str, source: str | None, target: str | None) -> str:
    """The model's best translation; nothing if it does not come to an end."""
    with _ONE_AT_A_TIME:
        tokenizer, model = _loaded(name)
        forced = {}
        if source is not None:
            tokenizer.src_lang = source
        if target is not None:
            forced["forced_bos_token_id"] = tokenizer.convert_tokens_to_ids(target)
        given = tokenizer(text, return_tensors="pt", return_token_type_ids=False)
        most = 16 + 3 * given.input_ids.shape[1]
        (tokens,) = model.generate(
            **given, **forced, num_beams=_BEAMS, do_sample=False, max_new_tokens=most
        )
        if len(tokens) > most:
            return ""
        return str(tokenizer.decode(tokens, skip_special_tokens=True)).strip()
