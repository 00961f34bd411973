"""Removes a folder once standard input closes, which it does however Unknot ends."""
import os
import shutil
import stat
import sys
import time

folder = sys.argv[1]


def make_writable():
    for parent, folders, files in os.walk(folder):
        for name in folders + (files if os.name == "nt" else []):
            place = os.path.join(parent, name)
            if not os.path.islink(place):
                try:
                    os.chmod(place, stat.S_IRWXU)
                except OSError:
                    pass


sys.stdin.buffer.read()
# A program that is still ending may hold a file open, or write a new one. So the folder has to stay away for a while.
quiet = 0
for _ in range(300):
    if os.path.lexists(folder):
        quiet = 0
        make_writable()
        shutil.rmtree(folder, ignore_errors=True)
    quiet += 1
    if quiet > 15:
        break
    time.sleep(0.1)
