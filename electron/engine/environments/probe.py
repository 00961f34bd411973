"""Prints, as one marked line of JSON, what Unknot needs to know of this interpreter. Runs on Python 3.6 and later."""
import importlib.util
import json
import os
import platform
import re
import site
import struct
import sys
import sysconfig


def glibc_minor():
    try:
        return int(re.match(r"glibc 2\.(\d+)", os.confstr("CS_GNU_LIBC_VERSION")).group(1))
    except (AttributeError, OSError, TypeError, ValueError):
        return None


def musl_minor():
    """musl tells its version only when its loader is run with no arguments."""
    import subprocess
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
        import subprocess
        release = subprocess.check_output(["/usr/bin/sw_vers", "-productVersion"], env={"SYSTEM_VERSION_COMPAT": "0"}).decode()
    return [int(part) for part in (release.strip() + ".0").split(".")[:2]] if release else None


def user_paths():
    is_sealed = is_virtual and sys.base_prefix not in site.PREFIXES
    if is_sealed or path_file or os.environ.get("PYTHONNOUSERSITE"):
        return None
    try:
        if hasattr(sysconfig, "get_preferred_scheme"):
            return sysconfig.get_paths(sysconfig.get_preferred_scheme("user"))
        return sysconfig.get_paths("osx_framework_user" if getattr(sys, "_framework", "") else os.name + "_user")
    except (KeyError, ValueError):
        return None


def search_path(user):
    """sys.path as an ordinary run has it. Isolated mode leaves out the user's site-packages and its .pth files."""
    isolated = list(sys.path)
    if user and os.path.isdir(user["purelib"]):
        site.addsitedir(user["purelib"])
    own = [paths["purelib"], paths["platlib"]] if is_virtual else []
    entries = own + ([user["purelib"]] if user else []) + sys.path[len(isolated):] + isolated
    return [entry for entry in entries if isinstance(entry, str)]


def find_path_file():
    """The ._pth file that gives the whole of sys.path. Outside Windows, it counts from Python 3.11."""
    programs = [sys.executable, os.path.realpath(sys.executable)]
    if os.name == "nt":
        library = os.path.join(os.path.dirname(sys.executable), "python%d%d.dll" % sys.version_info[:2])
        programs = [os.path.splitext(each)[0] for each in [library] + programs]
    elif sys.version_info < (3, 11):
        return None
    return next((each + "._pth" for each in programs if os.path.isfile(each + "._pth")), None)


def path_file_facts():
    with open(path_file, "rb") as file:
        imports_site = any(line.partition(b"#")[0].strip() == b"import site" for line in file)
    # Once site-packages exists, site adds it.
    places = search_path(None) + (site.getsitepackages() if imports_site else [])
    real = {os.path.normcase(os.path.realpath(place)) for place in places}
    has_site = os.path.normcase(os.path.realpath(paths["purelib"])) in real
    return {"path": path_file, "reachesSitePackages": has_site, "importsSite": imports_site}


def externally_managed():
    marker = os.path.join(paths["stdlib"], "EXTERNALLY-MANAGED")
    if is_virtual or not os.path.isfile(marker):
        return None
    import configparser
    try:
        parser = configparser.ConfigParser(interpolation=None)
        parser.read(marker, encoding="utf-8")
        section = parser["externally-managed"]
    except (configparser.Error, KeyError, OSError, ValueError):
        return ""
    setting = next(filter(None, map(os.environ.get, ["LC_ALL", "LC_MESSAGES", "LANG"])), "")
    language = re.split("[.@]", setting)[0]
    keys = ["Error-" + language, "Error-" + re.split("[-_]", language)[0], "Error"]
    return next((section[key] for key in keys if key in section), "")


is_virtual = sys.prefix != sys.base_prefix or hasattr(sys, "real_prefix")
paths = sysconfig.get_paths()
path_file = find_path_file()
user = user_paths()
version = sys.implementation.version
suffix = "" if version.releaselevel == "final" else version.releaselevel[0] + str(version.serial)
glibc = glibc_minor()
managed = externally_managed()
folders = search_path(user)

facts = {
    "executable": sys.executable,
    "prefix": sys.prefix,
    "isVirtual": is_virtual,
    "paths": paths,
    "userPaths": user,
    "externallyManaged": managed,
    "searchPath": folders,
    "pathFile": path_file and path_file_facts(),
    "skippedStartup": globals().get("skipped", []),
    "hasVenv": importlib.util.find_spec("venv") is not None,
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
}
# Start-up code may have replaced sys.stdout, or left a thread or an exit handler that never ends.
with open(1, "wb", closefd=False) as output:
    output.write(b"\nunknot-facts " + json.dumps(facts).encode() + b"\n")
os._exit(0)
