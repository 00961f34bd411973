"""Runs a program, and ends all that it started once it exits or standard input closes.

Standard input closes however Unknot ends. The program's output goes to standard error, and its fate to standard output.
"""
import json
import os
import signal
import subprocess
import sys
import threading
import time

PR_SET_CHILD_SUBREAPER = 36
JOB_EXTENDED_LIMITS = 9
JOB_KILL_ON_CLOSE = 0x2000


def keep_descendants():
    """On Linux, orphans become our children. On Windows, they are in a job that ends with us."""
    import ctypes

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    elif os.name == "nt":
        kernel, handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = handle
        job = handle(kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, whose flags follow two 64-bit times.
        limits = (ctypes.c_uint32 * (36 if ctypes.sizeof(handle) == 8 else 28))()
        limits[4] = JOB_KILL_ON_CLOSE
        kernel.SetInformationJobObject(job, JOB_EXTENDED_LIMITS, limits, ctypes.sizeof(limits))
        kernel.AssignProcessToJobObject(job, handle(kernel.GetCurrentProcess()))


def parents():
    """The id of each living process, with that of its parent."""
    if sys.platform != "linux":
        try:
            listing = subprocess.Popen(["/bin/ps", "-A", "-o", "pid=", "-o", "ppid=", "-o", "stat="], stdout=subprocess.PIPE)
        except OSError:
            return []
        rows = [line.split() for line in listing.communicate()[0].splitlines()]
        return [(int(row[0]), int(row[1])) for row in rows if int(row[0]) != listing.pid and b"Z" not in row[-1]]
    found = []
    for name in filter(str.isdigit, os.listdir("/proc")):
        try:
            with open("/proc/" + name + "/stat", "rb") as file:
                state, parent = file.read().rpartition(b")")[2].split()[:2]
        except (OSError, ValueError):
            continue
        if state != b"Z":
            found.append((int(name), int(parent)))
    return found


def descendants():
    everyone = parents()
    family = [os.getpid()]
    for member in family:
        family.extend(pid for pid, parent in everyone if parent == member and pid not in family)
    return family[1:]


def end_all(child):
    if os.name == "nt":
        return child.kill()
    for _ in range(100):
        # They are listed first, since a killed parent no longer leads to its children.
        living = descendants()
        for pid in [-child.pid] + living:
            try:
                os.kill(pid, signal.SIGKILL)
            except OSError:
                pass
        if not living:
            return
        time.sleep(0.01)


def run(words):
    try:
        keep_descendants()
    except (ImportError, OSError, AttributeError):
        pass  # Without ctypes, the process group has to do.
    try:
        child = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=2, stderr=2, start_new_session=os.name != "nt")
    except OSError as error:
        return {"unstarted": error.strerror or str(error)}
    over = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: over.set())
    for wait in (child.wait, lambda: os.read(0, 1)):
        threading.Thread(target=lambda wait=wait: (wait(), over.set()), daemon=True).start()
    over.wait()
    code = child.returncode
    end_all(child)
    return {"code": code}


try:
    os.write(1, json.dumps(run(sys.argv[1:])).encode())
finally:
    os._exit(0)
