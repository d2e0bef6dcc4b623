"""Prints a sweep's report from windows of several widths, in Chromium and in Firefox. Run it after `dotnet build`.

On paper, the chart must end before its table begins, and still hold its first and its last level.
"""

import base64
import json
import os
import re
import socket
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WIDTHS, LEVELS = (600, 960, 1280, 1920), ("13", "26", "52", "104")


def with_chromium(page: Path, work: Path):
    for width in WIDTHS:
        pdf = work / f"chromium-{width}.pdf"
        subprocess.run([os.environ.get("GROMA_CHROMIUM", "chromium"), "--headless", "--disable-background-networking",
                        *(["--no-sandbox"] if os.geteuid() == 0 else []), f"--user-data-dir={work / 'chromium'}",
                        f"--window-size={width},900", "--virtual-time-budget=10000", "--no-pdf-header-footer",
                        f"--print-to-pdf={pdf}", page.as_uri()], check=True, capture_output=True, timeout=120)
        yield pdf


def with_firefox(page: Path, work: Path):
    """By Marionette, Firefox's own remote control: JSON after its length. With port 0 it writes the port that it took to a file."""
    profile = work / "firefox"
    profile.mkdir()
    (profile / "user.js").write_text('user_pref("marionette.port", 0);\n')
    browser = subprocess.Popen([os.environ.get("GROMA_FIREFOX", "firefox-esr"), "--headless", "--marionette", "--profile", profile],
                               stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        port, deadline = profile / "MarionetteActivePort", time.monotonic() + 120
        while not (port.is_file() and port.read_text().strip()):
            assert time.monotonic() < deadline, "Firefox did not start."
            time.sleep(0.2)
        stream = socket.create_connection(("127.0.0.1", int(port.read_text())), timeout=120).makefile("rwb")

        def receive():
            return json.loads(stream.read(int(b"".join(iter(lambda: stream.read(1) or b":", b":")))))

        def ask(command: str, **arguments):
            message = json.dumps([0, 1, f"WebDriver:{command}", arguments]).encode()
            stream.write(b"%d:%s" % (len(message), message))
            stream.flush()
            _, _, error, result = receive()
            assert error is None, error
            return result

        receive()
        ask("NewSession")
        for width in WIDTHS:
            ask("SetWindowRect", width=width, height=900)
            ask("Navigate", url=page.as_uri())
            ask("ExecuteAsyncScript", args=[], script="const done = arguments[0]; "
                "setInterval(() => document.querySelector('figure.chart:not(.drawn)') || done(), 50);")
            pdf = work / f"firefox-{width}.pdf"
            pdf.write_bytes(base64.b64decode(ask("Print")["value"]))
            yield pdf
    finally:
        browser.terminate()
        browser.wait()


def check(pdf: Path) -> None:
    text = subprocess.run(["pdftotext", "-bbox", "-l", "1", pdf, "-"], check=True, capture_output=True, encoding="utf-8").stdout
    words = [(word, float(left), float(right)) for left, right, word in re.findall(r'xMin="([\d.]+)".*?xMax="([\d.]+)".*?>(.*?)<', text)]
    # The coarsest level has no difference to draw.
    places = [sorted((left, right) for word, left, right in words if word == level) for level in LEVELS[1:]]
    assert all(len(found) == 2 for found in places), f"{pdf.name}: each level must be on the axis and in the table: {places}"
    # The table aligns its levels on the right, so their places there end together.
    table = min((found for found in places[0]), key=lambda one: min(abs(one[1] - other[1]) for other in places[-1]))
    ticks = [max(found, key=lambda one: abs(one[1] - table[1])) for found in places]
    # The axis goes on beyond its last level, by about a seventh of the way between two.
    before, last = ((left + right) / 2 for left, right in ticks[-2:])
    assert last + (last - before) / 7 < table[0], f"{pdf.name}: the chart reaches into the table: {places}"
    print(f"PASS: {pdf.name}")


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    # M and the steps widen the table, so that the chart has less room on paper than in a narrow window.
    subprocess.run(["dotnet", ROOT / "verify/Groma.Cli/bin/Groma.Cli.dll", "sweep", ROOT / "cases/short.toml", "--N", ",".join(LEVELS),
                    "--M", "2,4,8,16", "--steps", "30,60,120,240", "--out", folder / "sweep"], check=True, stdout=subprocess.DEVNULL)
    page = folder / "sweep/index.html"
    for printed in (with_chromium, with_firefox):
        for one in printed(page, folder):
            check(one)

    unscaled = folder / "unscaled.html"
    unscaled.write_text(re.sub(r"\.plot \.plot-container[^}]*}", "", page.read_text("utf-8")), "utf-8")
    try:
        check(next(with_chromium(unscaled, folder)))
    except AssertionError as error:
        assert "reaches into the table" in str(error), error
        print("PASS: a chart that is not scaled is caught")
    else:
        raise SystemExit("The check passes a chart that is not scaled.")
