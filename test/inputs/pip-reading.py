"""Says what pip makes of each requirements file. Reads {files, markers} as JSON, and fetches no package."""
import json
import logging
import os
import sys
from optparse import Values
from urllib.parse import unquote, urlsplit

from pip._internal.index.collector import LinkCollector
from pip._internal.index.package_finder import PackageFinder
from pip._internal.models.link import Link
from pip._internal.models.release_control import ReleaseControl
from pip._internal.models.search_scope import SearchScope
from pip._internal.models.selection_prefs import SelectionPreferences
from pip._internal.network.session import PipSession
from pip._internal.req.constructors import install_req_from_parsed_requirement
from pip._internal.req.req_file import build_parser, parse_requirements
from pip._internal.vcs import vcs
from pip._vendor.packaging.utils import canonicalize_name

PROJECTS = ["a", "b-c", "other"]


def place(location):
    if location.lower().startswith(("http:", "https:")):
        return unquote(urlsplit(location).geturl()).rstrip("/")
    return os.path.abspath(Link(location).file_path if location.startswith("file:") else os.path.expanduser(location))


def source(link):
    found = {"subdirectory": link.subdirectory_fragment, "digest": link.hash}
    if not link.is_vcs:
        return {**found, "place": place(link.url.partition("#")[0])}
    backend = vcs.get_backend_for_scheme(link.scheme)
    url, revision, _ = backend.get_url_rev_and_auth(link.url)
    url = url.removeprefix(backend.name + "+")
    return {**found, "vcs": backend.name, "revision": revision, "place": place(url) if link.scheme.endswith("file") else url}


def describe(parsed, line):
    link = line.link or (line.req.url and Link(line.req.url))
    settings = (parsed.options or {}).get("config_settings", {})
    return {
        "name": line.name and canonicalize_name(line.name),
        "extras": sorted(map(canonicalize_name, line.extras)),
        "editable": line.editable,
        "hashes": sorted(f"{name}:{each.lower()}" for name, all in line.hash_options.items() for each in all),
        "settings": sorted(f"{key}={each}" for key, all in settings.items() for each in ([all] if isinstance(all, str) else all)),
        **(source(link) if link else {"specifier": sorted(map(str, line.specifier))}),
    }


def read(file, markers, session):
    session.pip_trusted_origins.clear()
    finder = PackageFinder.create(
        LinkCollector(session, SearchScope([], ["https://pypi.org/simple"], False)),
        SelectionPreferences(allow_yanked=True, release_control=ReleaseControl()),
    )
    options = Values({"require_hashes": False, "no_require_hashes": False, "features_enabled": []})
    lines = {False: [], True: []}
    for parsed in parse_requirements(file, session, finder, options):
        line = install_req_from_parsed_requirement(parsed)
        if not line.markers or line.markers.evaluate({**markers, "extra": ""}):
            lines[line.constraint].append(describe(parsed, line))
    return {
        "requirements": lines[False],
        "constraints": lines[True],
        "indexes": [place(each) for each in finder.index_urls if each],
        "links": [place(each) for each in finder.find_links if not Link(each).is_vcs],
        "trusted": [f"{host}:{port}" if port else host for host, port in session.pip_trusted_origins],
        "formats": [sorted(finder.format_control.get_allowed_formats(each)) for each in PROJECTS],
        "prereleases": [finder.release_control.allows_prereleases(each) for each in PROJECTS],
        "preferBinary": finder.prefer_binary,
        "requireHashes": options.require_hashes or (False if options.no_require_hashes else None),
    }


def main():
    logging.disable()
    asked = json.load(sys.stdin)
    session = PipSession()
    readings = []
    for file in asked["files"]:
        try:
            readings.append(read(file, asked["markers"], session))
        except Exception as error:
            readings.append({"refused": repr(error)})
    options = [name for option in build_parser().option_list for name in str(option).split("/")]
    json.dump({"readings": readings, "options": options}, sys.stdout)


main()
