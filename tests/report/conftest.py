import pytest

# Each chart's labels that overlap, or reach outside it, and whether the page is wider than its window.
CLASHES = """() => {
  const found = [];
  for (const svg of document.querySelectorAll("figure svg")) {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")]
      .filter((text) => text.textContent.trim() && text.getAttribute("opacity") !== "0")
      .map((text) => [text.textContent, text.getBoundingClientRect()]);
    texts.forEach(([a, p], n) => {
      if (p.left < frame.left - 1 || p.right > frame.right + 1 || p.top < frame.top - 1 || p.bottom > frame.bottom + 1)
        found.push(`clipped: ${a}`);
      for (const [b, q] of texts.slice(n + 1))
        if (Math.min(p.right, q.right) - Math.max(p.left, q.left) > 1
            && Math.min(p.bottom, q.bottom) - Math.max(p.top, q.top) > 2)
          found.push(`overlap: ${a} / ${b}`);
    });
  }
  if (document.documentElement.scrollWidth > window.innerWidth) found.push("the page is too wide");
  return found;
}"""
A4_WIDTH_PX = 688


@pytest.fixture
def opened(browser):
    """Opens a page with the network off, and fails the test on any error, request or dialog."""
    context, trouble = browser.new_context(offline=True, viewport={"width": 1280, "height": 800}), []

    def open_page(path, tidy=True):
        page = context.new_page()
        page.on(
            "console",
            lambda message: trouble.append(message.text) if message.type in ("error", "warning") else None,
        )
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on(
            "request", lambda request: trouble.append(request.url) if request.url.startswith("http") else None
        )
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        assert page.locator("figure").count() == page.locator("figure > svg").count() > 0
        for media, width in [("print", A4_WIDTH_PX), ("screen", 1280)] * tidy:
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(CLASHES) == [], media
        return page

    yield open_page
    context.close()
    assert trouble == []
