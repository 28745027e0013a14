import pytest

import streamlat

NOW = "2027-03-03T08:00"  # a Wednesday


@pytest.fixture(scope="session")
def german():
    return streamlat.Interpreter("de-en", now=NOW)


@pytest.fixture(scope="session")
def english():
    return streamlat.Interpreter("en-de", now=NOW)
