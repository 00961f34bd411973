"""Runs a command, and prints its time, peak memory and output as JSON: measure.py SECONDS PROGRAM WORD..."""
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time


def stop(process):
    """With all that it has started: pip does its work in a second Python."""
    if os.name == "nt":
        subprocess.run(["taskkill", "/pid", str(process.pid), "/t", "/f"], capture_output=True)
    else:
        os.killpg(process.pid, signal.SIGKILL)


with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
    started = time.perf_counter()
    child = subprocess.Popen(sys.argv[2:], stdin=subprocess.DEVNULL, stdout=out, stderr=err, start_new_session=True)
    # A wait with a timeout polls, and would round the time up.
    limit = threading.Timer(float(sys.argv[1]), stop, [child])
    limit.start()
    code = child.wait()
    seconds = time.perf_counter() - started
    limit.cancel()
    try:
        import resource
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    except ImportError:
        peak = None
    out.seek(0)
    err.seek(0)
    json.dump({
        "ms": seconds * 1000,
        "peakBytes": peak,
        "code": None if seconds >= float(sys.argv[1]) else code,
        "stdout": out.read().decode(errors="replace"),
        "stderr": err.read().decode(errors="replace"),
    }, sys.stdout)
