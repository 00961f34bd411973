"""Imports the modules that a JSON file lists, and reports on each in a line. It gives facts, and judges nothing."""
import ast
import importlib
import importlib.machinery
import json
import os
import re
import site
import sys
import tokenize
import traceback
import types

with open(sys.argv[1], encoding="utf-8") as stream:
    request = json.load(stream)


def keep_bytecode_inside(folder):
    """Bytecode spares the next process the compiling, but none may be written into the user's folders."""
    loader = importlib.machinery.SourceFileLoader
    write = loader.set_data
    loader.set_data = lambda self, path, *rest, **more: write(self, path, *rest, **more) if path.startswith(folder) else None
    sys.dont_write_bytecode = False


def parse(file):
    with tokenize.open(file) as source:
        return ast.parse(source.read())


def guarded_names(node, is_guarded=False):
    """The names that a module defines only under an `if` or a `try`, less those that are for type checkers."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.alias)):
            if is_guarded:
                yield getattr(child, "asname", None) or child.name.partition(".")[0]
        elif isinstance(child, ast.Name):
            if is_guarded and isinstance(child.ctx, ast.Store):
                yield child.id
        elif not (isinstance(child, ast.If) and "TYPE_CHECKING" in ast.dump(child.test)):
            yield from guarded_names(child, is_guarded or isinstance(child, (ast.If, ast.Try)))


def lack_in(error):
    """The module that is missing, or the module and the name that it lacks."""
    message = text_of(error)
    taken = re.match(r"cannot import name '(\w+)'", message)
    looked_up = re.match(r"module '?([\w.]+)'? has no attribute '?(\w+)", message)
    if isinstance(error, ModuleNotFoundError):
        module, name = error.name, None
    elif isinstance(error, ImportError) and taken:
        module, name = error.name, taken.group(1)
    elif isinstance(error, AttributeError) and looked_up:
        module, name = looked_up.groups()
    else:
        return None
    try:
        is_guarded = name in guarded_names(parse(sys.modules[module].__file__))
    except Exception:
        is_guarded = False
    return {"module": module, "name": name, "isGuarded": is_guarded} if isinstance(module, str) else None


def statement_at(file, line):
    """The expressions of the statement on a line, without the statements in its body."""
    tree = parse(file)

    def start(node):
        return min([node.lineno] + [each.lineno for each in getattr(node, "decorator_list", [])])

    begun = [node for node in ast.walk(tree) if isinstance(node, ast.stmt) and start(node) <= line]
    statement = max(reversed(begun), key=start)
    # What a raise names is the error's class, and not its cause.
    parts = [] if isinstance(statement, ast.Raise) else ast.iter_child_nodes(statement)
    return [part for part in parts if not isinstance(part, (ast.stmt, ast.excepthandler))]


def value_of(node, frame):
    """What a name, or an attribute of a module, stands for. No package's code is run to learn it."""
    if isinstance(node, ast.Name):
        return frame.f_locals.get(node.id, frame.f_globals.get(node.id))
    holder = value_of(node.value, frame) if isinstance(node, ast.Attribute) else None
    return vars(holder).get(node.attr) if issubclass(type(holder), types.ModuleType) else None


def homes_of(value):
    kind = type(value)
    if issubclass(kind, types.ModuleType):
        return [value.__name__]
    if kind in (types.FunctionType, types.BuiltinFunctionType):
        return [value.__module__]
    return [each.__module__ for each in (value if issubclass(kind, type) else kind).__mro__]


def modules_used(frame, line):
    """The modules that define what the failing statement names."""
    try:
        nodes = [node for part in statement_at(frame.f_code.co_filename, line) for node in ast.walk(part)]
        homes = [home for node in nodes for home in homes_of(value_of(node, frame))]
        return [home for home in dict.fromkeys(homes) if isinstance(home, str)][:50]
    except Exception:
        return []


def text_of(value):
    try:
        return str(value)[:2000]
    except Exception:
        return ""


def frames_of(error):
    """Without our own, and those of the import system."""
    ours = ("<frozen importlib", os.path.dirname(importlib.__file__) + os.sep, __file__)
    every = traceback.walk_tb(error.__traceback__)
    return [(frame, line) for frame, line in every if not frame.f_code.co_filename.startswith(ours)]


def describe(error):
    frames = frames_of(error)[-100:]
    return {
        "types": [each.__name__ for each in type(error).__mro__],
        "message": text_of(error),
        "lack": lack_in(error),
        "file": text_of(error.filename) if isinstance(error, SyntaxError) else None,
        "frames": [
            {"module": text_of(frame.f_globals.get("__name__")), "isImport": frame.f_code.co_name == "<module>"}
            for frame, _ in frames
        ],
        "uses": modules_used(*frames[-1]) if frames and not isinstance(error, ImportError) else [],
    }


def failure_of(error):
    chain = [error]
    while len(chain) < 5 and (chain[-1].__cause__ or chain[-1].__context__) is not None:
        chain.append(chain[-1].__cause__ or chain[-1].__context__)
    stack = traceback.StackSummary.extract(frames_of(error)[-20:]).format()
    return {"raised": [describe(each) for each in chain], "stack": "".join(stack)[-8000:]}


def main():
    # Packages print what they like, so the reports get a channel of their own.
    channel, pid = os.fdopen(os.dup(1), "w"), os.getpid()
    for number in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), number)
    keep_bytecode_inside(request["folder"] + os.sep)
    if request.get("userSite"):
        # Isolated mode leaves it out. It comes before the other site-packages.
        sites = [i for i, entry in enumerate(sys.path) if entry.endswith("-packages")]
        sys.path.insert(min(sites, default=len(sys.path)), request["userSite"])
        site.addsitedir(request["userSite"])
    del sys.argv[1:]
    failed = []
    for module in request["modules"]:
        if module.startswith(tuple(failed)):
            continue
        report = {"module": module}
        try:
            importlib.import_module(module)
        except BaseException as error:
            report["failure"] = failure_of(error)
            failed.append(module + ".")
        if os.getpid() != pid:
            return
        channel.write("\nunknot-import " + json.dumps(report) + "\n")
        channel.flush()


try:
    main()
finally:
    # A thread or an exit handler of a package's could keep Python from ending.
    os._exit(0)
