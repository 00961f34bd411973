"""Compiles the [staged, destination] pairs in a JSON file, and writes there the name of each one's bytecode, or null."""
import json
import os
import py_compile
import sys
import warnings
from importlib.util import cache_from_source


def compiled(staged, destination):
    try:
        return os.path.basename(py_compile.compile(staged, cache_from_source(staged), destination, doraise=True))
    except (py_compile.PyCompileError, FileNotFoundError):
        # Wheels carry templates, and code for other Pythons. Windows does not find a path that is too long for it.
        return None


warnings.simplefilter("ignore")
with open(sys.argv[1], encoding="utf-8") as request:
    names = [compiled(*pair) for pair in json.load(request)]
with open(sys.argv[1], "w", encoding="utf-8") as answer:
    json.dump(names, answer)
