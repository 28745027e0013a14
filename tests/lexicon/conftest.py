import pytest

from streamlat.fs import unify
from streamlat.packs import load_pack


@pytest.fixture(scope="session")
def german():
    return load_pack("de-en").source


@pytest.fixture(scope="session")
def english():
    return load_pack("de-en").target


@pytest.fixture(scope="session")
def lemmas():
    """The lemmas that a word is a form of, if it must fit a category. Guesses do not count."""

    def lemmas(language, word, category="top"):
        wanted = language.types.parse(category)
        return {
            reading.meaning.word
            for reading in language.readings(word)
            if reading.meaning and not reading.guessed and unify(reading.category, wanted)
        }

    return lemmas
