"""See inside the chart: record runs as traces, and show them in a page (Amtrup, 4.10)."""

from ._page import page
from ._recorder import recording
from ._trace import read_trace, write_trace

__all__ = ["page", "read_trace", "recording", "write_trace"]
