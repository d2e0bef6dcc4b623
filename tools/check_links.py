"""Fails on a link of the manual whose file or heading does not exist."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def prose(page: Path) -> str:
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page: Path) -> set[str]:
    """As GitHub makes them of headings."""
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)}


broken = []
for source in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(source))):
        path, _, anchor = link.partition("#")
        target = source.parent / path if path else source
        if not target.exists() or anchor and anchor not in anchors(target):
            broken.append(f"{source.relative_to(ROOT)}: {link}")
if broken:
    sys.exit("\n".join(["These links lead nowhere:", *broken]))
