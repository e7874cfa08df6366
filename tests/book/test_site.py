"""Every page of the built site, in Chromium."""

from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from book_pages import PAGES, explorers
from bs4 import BeautifulSoup
from playwright.sync_api import expect

MATH_FAULTS = r"""async () => {
  await window.MathJax?.startup?.promise;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const unrendered = all("article .math").filter((node) => !node.querySelector("mjx-container"));
  const wrong = all("mjx-container:has(mjx-merror, mjx-mtext[style*=red])");
  const prose = document.querySelector("article").cloneNode(true);
  prose.querySelectorAll("pre, code, .math, iframe, script").forEach((node) => node.remove());
  const leftover = prose.textContent.match(/.{0,30}(\$|\\[a-z(]|:::|\{[a-z:]+\}`).{0,30}/g) ?? [];
  return [...[...unrendered, ...wrong].map((node) => node.textContent), ...leftover];
}"""
OPEN_EVERYTHING = """() => {
  document.querySelectorAll("article details").forEach((node) => { node.open = true; });
  document.querySelectorAll(".toggle-hidden")
    .forEach((node) => node.classList.remove("toggle-hidden"));
}"""
# The theme clips what is too wide, so the page's own width would not show every fault.
TOO_WIDE = """() => {
  const scrolls = (node) => node.tagName !== "ARTICLE" &&
    (/auto|scroll/.test(getComputedStyle(node).overflowX) || scrolls(node.parentElement));
  const blocks = document.querySelectorAll("article :is(p, li, dt, table, img, pre, mjx-math)");
  const faults = [...blocks]
    .filter((node) => node.getBoundingClientRect().right > innerWidth + 1)
    .filter((node) => !scrolls(node.parentElement))
    .map((node) => `${node.tagName} in: ${node.parentElement.textContent.slice(0, 80)}`);
  return document.documentElement.scrollWidth > innerWidth ? ["the page", ...faults] : faults;
}"""
EXPLORER_FAULTS = """async () => {
  frameElement.scrollIntoView({ behavior: "instant" });
  for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const outside = ({ left, right }) => left < 0 || right > innerWidth;
  return [
    ...all("input, select").filter((node) => !node.labels[0]?.textContent).map(() => "no label"),
    ...all("text, input, select, button").filter((node) => outside(node.getBoundingClientRect()))
      .map((node) => `cut off: ${node.textContent}`),
    ...(Math.abs(document.body.offsetHeight - innerHeight) > 1 ? ["wrong height"] : []),
    ...(/NaN|undefined/.test(ui.stage.innerHTML + document.body.innerText) ? ["no value"] : []),
    ...(document.documentElement.classList.contains("dark") ? [] : ["not dark"]),
  ];
}"""


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def anchors(path):
    return {node["id"] for node in parsed(path).select("[id]")} | {""}


def broken_links(path, site_folder):
    for node in parsed(path).select("[href], [src]"):
        link = urlsplit(node.get("href") or node.get("src") or "")
        if link.scheme or link.netloc:
            continue
        target = (path.parent / unquote(link.path)).resolve() if link.path else path
        found = target.is_file() and target.is_relative_to(site_folder)
        if not found or (
            target.suffix == ".html" and unquote(link.fragment) not in anchors(target)
        ):
            yield link.geturl()


@pytest.mark.parametrize("name", PAGES)
def test_page(name, page, site, site_folder):
    """The `page` fixture adds: no outside request, no failed load and no console error."""
    page.goto(f"{site}{name}.html")
    assert page.evaluate(MATH_FAULTS) == []
    assert list(broken_links(site_folder / f"{name}.html", site_folder)) == []
    assert page.evaluate("[...document.images].filter(i => !i.alt || !i.naturalWidth).length") == 0

    page.set_viewport_size({"width": 390, "height": 844})
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    page.evaluate(OPEN_EVERYTHING)
    for frame in page.main_frame.child_frames:
        assert frame.evaluate(EXPLORER_FAULTS) == [], frame.frame_element().get_attribute("title")
    assert page.evaluate(TOO_WIDE) == []


def test_the_page_checks_notice_faults(page, site, tmp_path):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(f"{site}chapters/01-channel.html")
    page.evaluate(MATH_FAULTS)
    faulty = '<p style="width:600px">$x$ <span class="math">y</span></p><img src="nowhere.png">'
    with page.expect_response("**/nowhere.png"):
        page.locator("article").evaluate("(node, html) => { node.innerHTML = html }", faulty)
    assert len(page.evaluate(MATH_FAULTS)) == 2
    assert page.evaluate(TOO_WIDE)
    assert any("nowhere.png" in fault for fault in page.faults)
    page.goto("about:blank")
    page.faults.clear()

    links = ["#here", "#gone", "gone.html", "/a.html", "a.html#here"]
    (tmp_path / "a.html").write_text("".join(f'<a id="here" href="{link}">' for link in links))
    assert list(broken_links(tmp_path / "a.html", tmp_path)) == links[1:4]


def test_a_phone_can_open_the_contents_and_a_solution(page, site):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(f"{site}index.html")
    page.locator(".bd-header-article button.primary-toggle").click()
    page.locator(".bd-docs-nav").get_by_role("link", name="The channel").click()
    page.wait_for_url("**/01-channel.html")
    solution = page.locator(".admonition.solution").first
    assert solution.locator(".cell_output").count() == 1
    expect(solution).to_contain_class("toggle-hidden")
    solution.locator(".admonition-title").click()
    expect(solution).not_to_contain_class("toggle-hidden")


def test_search_finds_a_term(page, site):
    page.goto(f"{site}search.html?q=Tanner")
    expect(page.locator("#search-results")).to_contain_text("Peeling", timeout=30_000)


def test_without_scripts_each_explorer_is_a_still_picture(browser):
    page = browser.new_page(java_script_enabled=False)
    page.set_content("".join(output for _, output in explorers().values()))
    assert page.locator("img:visible").count() == len(explorers())
    assert page.locator("iframe:visible").count() == 0
    page.close()
