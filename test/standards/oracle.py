"""Answers a JSON list of questions with Python's `packaging`. An input that it rejects is answered with null."""
import json
import sys

from packaging import markers, metadata, requirements, specifiers, tags, utils, version


def requirement(text):
    parsed = requirements.Requirement(text)
    return {
        "name": utils.canonicalize_name(parsed.name),
        "extras": sorted({utils.canonicalize_name(extra) for extra in parsed.extras}),
        "comparisons": sorted({str(each) for each in parsed.specifier}),
        "url": parsed.url,
        "hasMarker": parsed.marker is not None,
    }


def wheel(filename):
    name, number, build, found = utils.parse_wheel_filename(filename)
    return {"name": name, "version": str(number), "build": list(build), "tags": sorted(map(str, found))}


def cpython(minor, abis, platforms):
    found = [*tags.cpython_tags((3, minor), abis, platforms), *tags.compatible_tags((3, minor), f"cp3{minor}", platforms)]
    return list(map(str, found))


def core(text):
    raw, _ = metadata.parse_email(text)
    return {"name": utils.canonicalize_name(raw["name"]), "requires": [requirement(each) for each in raw.get("requires_dist", [])]}


QUESTIONS = {
    "name": lambda text: utils.canonicalize_name(text, validate=True),
    "version": lambda text: [str(version.Version(text)), version.Version(text).is_prerelease],
    "compare": lambda a, b: (version.Version(a) > version.Version(b)) - (version.Version(a) < version.Version(b)),
    "contains": lambda text, number: specifiers.SpecifierSet(text).contains(version.Version(number), prereleases=True),
    "marker": lambda text, environment: markers.Marker(text).evaluate(environment),
    "requirement": requirement,
    "wheel": wheel,
    "cpython": cpython,
    "macos": lambda release, arch: list(tags.mac_platforms(tuple(release), arch)),
    "metadata": core,
    "this interpreter": lambda: {"tags": list(map(str, tags.sys_tags())), "markers": markers.default_environment()},
}


def answer(kind, arguments):
    try:
        return QUESTIONS[kind](*arguments)
    except ValueError:
        return None


kind, cases = json.load(sys.stdin)
json.dump([answer(kind, arguments) for arguments in cases], sys.stdout)
