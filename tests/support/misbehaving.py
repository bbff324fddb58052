"""A program for `method=command` that goes wrong as `--fault` says. It is run, not imported."""

import os
import sys
import time

options = dict(word[2:].split("=", 1) for word in sys.argv[1:])
fault = options["fault"]
size, seed, _ = map(int, input().split())
input(), input(), input()
row = "1 " * size + "\n"
print("a last word", file=sys.stderr, flush=True)
if "pids" in options:  # start a child that holds the pipes open, and would never end
    if not (child := os.fork()):
        time.sleep(600)
    with open(options["pids"], "a") as file:
        print(os.getpid(), child, os.environ["RAP_EXP_PROBLEM"], file=file)
if str(seed) == options.get("unless_seed"):
    fault = "none"


def send(text):
    sys.stdout.write(text)
    sys.stdout.flush()


floods = {"rows": row, "one_line": "1 ", "empty_lines": "\n", "unread": row * 500 + "\n"}
while fault in floods:
    send(floods[fault] * (100_000 // len(floods[fault])))
while fault == "endless_errors":
    os.write(2, b"noise\n" * 10_000 + b"a last word\n")
if fault == "many_errors":
    os.write(2, b"noise\n" * 200_000)
if fault == "crash":
    os.kill(os.getpid(), 11)
if fault == "hang":
    time.sleep(600)
if fault == "no_flush":
    sys.stdout.write(row + "\n")
    sys.stdin.readline()
if fault in ("status", "silent"):
    sys.exit(3 if fault == "status" else 0)
if fault == "half_batch":
    sys.exit(send(row))
lines = {
    "text": "Starting...\n" + row + "\n",
    "binary": "\0\x1b[2J\n\n",
    "nan": "nan " * size + "\n\n",
    "short": "1 1\n\n",
    "long": "1 " + row + "\n",
    "no_empty_line": row,
    "windows": row.replace("1", "1.0e0").replace("\n", "\r\n") + " \r\n",
}
while True:
    send(lines.get(fault, row + "\n"))
    if not sys.stdin.readline():
        break
if fault == "stays":
    time.sleep(600)
