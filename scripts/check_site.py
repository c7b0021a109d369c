#!/usr/bin/env python3
"""Write the reference pages of large schemas, follow every link, and use the pages in Chromium.

    check_site.py DOORSTEP SHARED_FOLDER

Chromium is looked for on the PATH, unless the variable CHROMIUM names it.
"""

import os
import re
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

from harness import require, run

CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PHONE = 360
DESKTOP = 1280
# A schema's own quotation marks are escaped, so these match nothing but attributes.
LINK = re.compile(r' (?:href|src)="([^"]*)"')
ANCHOR = re.compile(r' id="([^"]*)"')
HOSTILE = """SCHEMA shed;
-- </p><img src=x onerror="document.title='run'"><script>document.title='run'</script>
ENTITY index; name : STRING; WHERE plain : name <> '</pre><img src=x>'; END_ENTITY;
END_SCHEMA;"""
LOOKED_AT = {
    "ifc": ["index", "IfcDoor", "IfcDoorType", "IfcDoorPanelProperties", "IfcRoot", "IfcValue", "IfcBaseAxis"],
    "ap242": ["index", "advanced_face", "representation_item", "product_definition"],
    "door": ["index", "IfcDoor"],
}


def check_links(site: Path) -> None:
    anchors: dict[str, Counter[str]] = {}
    links: dict[str, str] = {}
    for file in site.iterdir():
        text = file.read_text(encoding="utf-8") if file.suffix == ".html" else ""
        anchors[file.name] = Counter(ANCHOR.findall(text))
        require(max(anchors[file.name].values(), default=1) == 1, f"{file} repeats an id")
        links |= {file.name + link if link.startswith("#") else link: file.name for link in LINK.findall(text)}
    # The empty icon.
    del links["data:,"]
    for link, source in links.items():
        name, _, anchor = link.partition("#")
        require(name in anchors and (not anchor or anchor in anchors[name]), f"{site / source} links to {link}")
    listed = set(LINK.findall((site / "index.html").read_text(encoding="utf-8")))
    require(anchors.keys() <= listed, f"the index of {site} leaves out {anchors.keys() - listed}")
    megabytes = sum(file.stat().st_size for file in site.iterdir()) / 1e6
    print(f"{site.name}: {len(anchors)} files, {megabytes:.1f} MB, {len(links)} different links, none broken")


def check_search(page: Page, site: Path) -> None:
    page.goto((site / "index.html").as_uri())
    page.keyboard.press("/")
    page.keyboard.type("door")
    expect(page.get_by_role("option", selected=True)).to_have_text("IfcDoorentity")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("IfcDoorType")

    page.wait_for_load_state()
    page.keyboard.press("/")
    page.keyboard.type("door.overallwidth")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("IfcDoor")
    expect(page.locator(":target")).to_contain_text("OverallWidth")

    page.get_by_role("combobox").fill("no such name")
    expect(page.locator("output")).to_have_text("Nothing has such a name.")
    page.keyboard.press("Escape")
    expect(page.locator("output")).to_be_hidden()

    page.get_by_role("combobox").fill("single swing left")
    page.get_by_role("option").first.click()
    expect(page.locator(":target")).to_have_text("SINGLE_SWING_LEFT")


def check_tree(page: Page, site: Path) -> None:
    page.goto((site / "index.html").as_uri())
    door = page.locator(".tree").get_by_role("link", name="IfcDoor", exact=True)
    expect(door).to_be_hidden()
    page.get_by_role("button", name="Open all").click()
    door.click()
    page.locator("#inheritance").get_by_role("link", name="IfcRoot").click()
    expect(page.locator("h1")).to_have_text("IfcRoot")


def check_layout(page: Page, file: Path) -> None:
    page.goto(file.as_uri())
    for width in (PHONE, DESKTOP):
        page.set_viewport_size({"width": width, "height": 800})
        require(page.evaluate("document.documentElement.scrollWidth") <= width, f"{file} is wider than {width} pixels")


def check_colours(page: Page) -> None:
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 23, 28)")
    page.emulate_media(color_scheme="light")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


def check_hostile(page: Page, site: Path) -> None:
    page.goto((site / "index.html").as_uri())
    page.get_by_role("combobox").fill("index")
    page.keyboard.press("Enter")
    expect(page.locator("header")).to_contain_text("<script>document.title='run'</script>")
    expect(page).to_have_title("index · shed")
    expect(page.locator("img")).to_have_count(0)


def browse(work: Path) -> None:
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    require(chromium, "there is no chromium on the PATH")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS).new_page(offline=True)
        faults: list[str] = []
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("requestfailed", lambda request: faults.append(f"{request.url} did not load"))
        check_search(page, work / "ifc")
        check_tree(page, work / "ifc")
        check_colours(page)
        check_hostile(page, work / "hostile")
        for site, names in LOOKED_AT.items():
            for name in names:
                check_layout(page, work / site / f"{name}.html")
        page.goto((work / "ifc/IfcBooleanClippingResult.html").as_uri())
        expect(page.locator("#rule-FirstOperandType")).to_contain_text("Known defect. The rule misspells")
        require(not faults, "\n".join(faults))
    print("The search, the tree, both colour schemes and the phone layout work in Chromium")


def main(doorstep: Path, shared: Path) -> None:
    schemas = shared / "schemas"
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        (work / "shed.exp").write_text(HOSTILE)
        older = [f"--since={schemas / 'ifc' / name}.exp" for name in ("IFC4_ADD2_TC1", "IFC2X3_TC1")]
        sites: dict[str, list[str | Path]] = {
            "ifc": [schemas / "ifc/IFC4X3_ADD2.exp", *older],
            "ap242": [schemas / "step/AP242.exp"],
            "modules": [schemas / "modules"],
            "door": ["FP_MODEL_DOOR"],
            "hostile": [work / "shed.exp"],
        }
        for name, arguments in sites.items():
            run(doorstep, "doc", *arguments, "--out", work / name)
            check_links(work / name)
        browse(work)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve())
