"""One module for each format. Each has `load`, `loads`, `dump`, `dumps` and its `FORMAT`."""
