"""Calls one hook of a PEP 517 back end, in the project's folder. Runs on Python 3.6 and later.

Its argument is a folder that holds request.json. The hook's answer goes into answer.json there, null if the back end
has no such hook.
"""
import importlib
import json
import os
import sys

folder = sys.argv[1]
with open(os.path.join(folder, "request.json"), encoding="utf-8") as file:
    request = json.load(file)

# This script's own folder must not be importable.
own = os.path.realpath(os.path.dirname(__file__))
sys.path[:] = request["backendPath"] + [entry for entry in sys.path if os.path.realpath(entry) != own]
module, _, attributes = request["backend"].partition(":")
backend = importlib.import_module(module.strip())
for attribute in filter(None, attributes.strip().split(".")):
    backend = getattr(backend, attribute)

hook = getattr(backend, request["hook"], None)
answer = hook and hook(*request["arguments"])
with open(os.path.join(folder, "answer.json"), "w", encoding="utf-8") as file:
    json.dump(answer, file, default=list)
