"""Prints, as one line of JSON, what Unknot needs to know of this interpreter. Runs on Python 3.6 and later."""
import json
import os
import platform
import re
import site
import struct
import subprocess
import sys
import sysconfig


def glibc_minor():
    try:
        return int(re.match(r"glibc 2\.(\d+)", os.confstr("CS_GNU_LIBC_VERSION")).group(1))
    except (AttributeError, OSError, TypeError, ValueError):
        return None


def musl_minor():
    """musl tells its version only when its loader is run with no arguments."""
    try:
        with open("/proc/self/maps") as maps:
            loader = re.search(r"/\S*ld-musl\S*", maps.read()).group(0)
        usage = subprocess.run([loader], stderr=subprocess.PIPE).stderr
        return int(re.search(rb"Version 1\.(\d+)", usage).group(1))
    except (AttributeError, OSError):
        return None


def macos_version():
    release = platform.mac_ver()[0]
    if release.startswith("10.16"):
        # What macOS 11 and later tell a program that was built for an older one.
        release = subprocess.check_output(["/usr/bin/sw_vers", "-productVersion"], env={"SYSTEM_VERSION_COMPAT": "0"}).decode()
    return [int(part) for part in (release.strip() + ".0").split(".")[:2]] if release else None


def search_path():
    """sys.path as an ordinary run has it. Isolated mode leaves out the user's own site-packages."""
    own = sysconfig.get_paths()["purelib"]
    is_sealed = sys.prefix != sys.base_prefix and sys.base_prefix not in site.PREFIXES
    user = [] if is_sealed or not hasattr(site, "getusersitepackages") else [site.getusersitepackages()]
    return ([own] if sys.prefix != sys.base_prefix else []) + user + sys.path


version = sys.implementation.version
suffix = "" if version.releaselevel == "final" else version.releaselevel[0] + str(version.serial)
glibc = glibc_minor()

print("\n" + json.dumps({
    "executable": sys.executable,
    "prefix": sys.prefix,
    "isVirtual": sys.prefix != sys.base_prefix or hasattr(sys, "real_prefix"),
    "paths": sysconfig.get_paths(),
    "searchPath": search_path(),
    "wheelFolder": sysconfig.get_config_var("WHEEL_PKG_DIR") or None,
    "platform": sysconfig.get_platform(),
    "is64Bit": struct.calcsize("P") == 8,
    "extensionSuffix": sysconfig.get_config_var("EXT_SUFFIX") or "",
    "freeThreaded": bool(sysconfig.get_config_var("Py_GIL_DISABLED")),
    "debug": hasattr(sys, "gettotalrefcount"),
    "glibcMinor": glibc,
    "muslMinor": musl_minor() if glibc is None else None,
    "macos": macos_version(),
    "markers": {
        "implementation_name": sys.implementation.name,
        "implementation_version": "%d.%d.%d%s" % (version.major, version.minor, version.micro, suffix),
        "os_name": os.name,
        "platform_machine": platform.machine(),
        "platform_python_implementation": platform.python_implementation(),
        "platform_release": platform.release(),
        "platform_system": platform.system(),
        "platform_version": platform.version(),
        "python_full_version": platform.python_version(),
        "python_version": "%d.%d" % sys.version_info[:2],
        "sys_platform": sys.platform,
    },
}))
