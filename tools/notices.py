"""Writes THIRD-PARTY-NOTICES.txt from the packages of the built tool. With --check, fails if that file is stale.

Either way it fails on a package that has no licence. Run it after `dotnet build`; --deps FILE reads another list of packages.
"""

import argparse
import json
import re
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTICES, TEXTS, PAGES = ROOT / "THIRD-PARTY-NOTICES.txt", ROOT / "tools/licences", ROOT / "verify/Groma.Reports/Pages"

# Packages that only link to their licence. Each is for one version, so that an update is looked at again.
LINKED = {
    "FParsec/1.1.1": ("BSD-2-Clause", "It holds data derived from the Unicode Character Database, Copyright (c) 1991-2015 Unicode, Inc.,\n"
                                      "under the terms at https://www.unicode.org/copyright.html."),
}


def section(title: str, *parts: str) -> str:
    text = "\n\n".join([f"{title}\n{'=' * len(title)}", *(part.strip("\n") for part in parts if part)])
    return "\n".join(line.rstrip() for line in text.splitlines()) + "\n"


def notice(package: str, folder: Path) -> tuple[str, str | None]:
    """A package's section, and the standard licence that it refers to, if any."""
    spec = ElementTree.parse(next(folder.glob("*.nuspec")))
    field = lambda name: spec.findtext(f".//{{*}}{name}", "").strip()
    kind = spec.find(".//{*}license")
    own = sorted(path for path in folder.iterdir() if re.search("licen[cs]e|notice", path.name, re.IGNORECASE))
    named, remark = LINKED.get(package, (field("license") if kind is not None and kind.get("type") == "expression" else "", ""))
    standard = next((name for name in named.split(" OR ") if (TEXTS / f"{name}.txt").is_file()), None)
    if standard is None and not any(path.name == field("license") for path in own):
        sys.exit(f"{package} has no licence that is known. Add its text to {TEXTS.relative_to(ROOT)}, or name it in LINKED.")
    holders = field("copyright") if re.search("©|copyright", field("copyright"), re.IGNORECASE) else "Copyright the authors"
    head = f"{holders}\nAuthors: {field('authors')}" + (f"\nLicence: {standard}, whose text is at the end of this file" if standard else "")
    return section(package.replace("/", " "), head, remark, *(path.read_text("utf-8-sig") for path in own)), standard


def notices(deps: Path) -> str:
    assets = json.loads((ROOT / "verify/Groma.Cli/obj/project.assets.json").read_text("utf-8"))
    caches = [Path(folder) for folder in assets["packageFolders"]]
    libraries = json.loads(deps.read_text("utf-8"))["libraries"]
    found = [notice(name, next(cache / entry["path"] for cache in caches if (cache / entry["path"]).is_dir()))
             for name, entry in sorted(libraries.items(), key=lambda item: item[0].lower()) if entry["type"] == "package"]
    title, plotly = (PAGES / "plotly-licence.txt").read_text("utf-8").split("\n", 1)
    if f"plotly-{title.split()[-1]}.min.js" not in (PAGES / "Html.fs").read_text("utf-8"):
        sys.exit(f"plotly-licence.txt is of {title}, but the reports embed another version.")
    return "\n\n".join([
        "Groma's tool and archives hold the works below, and its reports hold plotly.js. An archive also holds .NET, whose notices\n"
        "are in its folder dotnet. tools/notices.py writes this file.\n",
        *(text for text, _ in found),
        section(title, plotly),
        *(section(f"The licence {name}", (TEXTS / f"{name}.txt").read_text("utf-8")) for name in sorted({name for _, name in found if name})),
    ])


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--check", action="store_true")
parser.add_argument("--deps", type=Path, default=ROOT / "verify/Groma.Cli/bin/Groma.Cli.deps.json")
options = parser.parse_args()
wanted = notices(options.deps).encode("utf-8")
if not options.check:
    NOTICES.write_bytes(wanted)
elif NOTICES.read_bytes() != wanted:
    sys.exit(f"{NOTICES.name} is stale. Run: python3 tools/notices.py")
