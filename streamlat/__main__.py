"""`python -m streamlat`."""

import sys

from .cli import main

sys.exit(main())
