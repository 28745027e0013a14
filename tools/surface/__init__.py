"""All that other people's programs and files may rely on, as lines that can be compared."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests" / "api" / "version-1"
