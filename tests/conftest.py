import pytest


def pytest_addoption(parser):
    parser.addoption("--fuzz", type=int, default=1, help="Fuzz so many times as long.")


@pytest.fixture
def longer(request):
    """The factor for the number of a fuzz test's rounds."""
    return request.config.getoption("--fuzz")
