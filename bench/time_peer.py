"""Times a peer's function as the harness times QSP: the least of several warm runs.

Usage: time_peer.py MODULE FUNCTION RUNS. Prints one JSON line: the seconds and the values.
"""

import importlib
import json
import sys
import time

SECONDS_IN_ALL = 2

solve = getattr(importlib.import_module(sys.argv[1]), sys.argv[2])
times = []
while len(times) < int(sys.argv[3]) or sum(times) < SECONDS_IN_ALL:
    began = time.perf_counter()
    values = solve()
    times.append(time.perf_counter() - began)
print(json.dumps({"seconds": min(times), "values": [float(value) for value in values]}))
