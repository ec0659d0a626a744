"""Times `ampfsi.run` on one thread: python package.py CASE KEY=VALUE ..."""

import json
import sys
import time

import ampfsi

case, *pairs = sys.argv[1:]
settings = {key: json.loads(value) for key, value in (pair.split("=") for pair in pairs)}
start = time.perf_counter()
ampfsi.run(case, settings, threads=1)
print(json.dumps({"seconds": time.perf_counter() - start}))
