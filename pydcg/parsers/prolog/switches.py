"""Every switch that decides how the `prolog` parser runs a query."""

DEPTH_FIRST_FROM = 500
INFERENCES_PER_TOKEN = 200
PROBE_FROM = 200
SMALL_FOREST = 5000
