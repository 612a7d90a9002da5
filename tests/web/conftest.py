import pytest

from tests.support.page import Tab, serving


@pytest.fixture(scope="module")
def server():
    with serving() as running:
        yield running


@pytest.fixture
def open_tab(browser, server):
    """Fails the test on any console error, dialog, or request to another address. Tabs share one profile."""
    context, trouble = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(60_000)

    def opened(own=server):
        def check(request):
            if not request.url.removeprefix("blob:").startswith(f"http://127.0.0.1:{own.port}/"):
                trouble.append(request.url)

        page = context.new_page()
        page.on(
            "console", lambda said: trouble.append(said.text) if said.type in ("error", "warning") else None
        )
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", check)
        return Tab(page, own.address)

    yield opened
    context.close()
    assert trouble == []


@pytest.fixture
def tab(open_tab):
    return open_tab()
