"""Everything served over HTTP: the page, its API, metrics and health."""
