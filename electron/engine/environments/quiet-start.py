"""Comes before the probe, under -S. Sets up sys.prefix and sys.path as site does, but runs no start-up code."""
import os
import site
import sys


def add_folder(folder, known=None, *more, **options):
    if folder in added:
        return known
    added.add(folder)
    if folder not in sys.path:
        sys.path.append(folder)
    for name in sorted(os.listdir(folder)) if os.access(folder, os.R_OK) else []:
        file = os.path.join(folder, name)
        if name.endswith(".pth") and not name.startswith(".") and os.path.isfile(file):
            add_listed(file)
    return known


def add_listed(file):
    try:
        with open(file, "rb") as stream:
            lines = stream.read().decode("utf-8-sig").splitlines()
    except OSError:
        return
    except ValueError:
        return skipped.append(file)
    if any(line.startswith(("import ", "import\t")) for line in lines):
        skipped.append(file)
    for line in lines:
        place = os.path.join(os.path.dirname(file), line.rstrip())
        if "\0" not in place and os.path.exists(place) and os.path.abspath(place) not in sys.path:
            sys.path.append(os.path.abspath(place))


def skip_sitecustomize():
    places = [os.path.join(folder, name) for folder in sys.path for name in ("sitecustomize", "sitecustomize.py")]
    skipped.extend([place for place in places if os.path.exists(place)][:1])


if sys.argv[1:]:
    # This is a stand-in, and these are the program and the folder that it stands for.
    sys.executable = sys.argv[1]
    sys.prefix = sys.exec_prefix = sys.base_prefix = sys.base_exec_prefix = sys.argv[2]
    site.PREFIXES[:] = [sys.prefix]
added = set()
skipped = []
site.addsitedir = add_folder
site.execsitecustomize = skip_sitecustomize
site.main()
