"""A server of our own on the loopback address, and the page as a user works it."""

import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import quote, urlsplit

import psutil

ROOT = Path(__file__).parents[2]
SETTLED = """() => document.querySelector('.answer[aria-busy=false], main[aria-busy=false]')
    && !document.querySelector('figure:not([data-drawn]), .toast')"""


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


class Server:
    def __init__(self, process):
        self.process, self.address = process, process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")

    def request(self, path, body=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request("GET" if body is None else "POST", path, body, headers)
        reply = connection.getresponse()
        reply.text = reply.read().decode()
        connection.close()
        return reply

    def post(self, path, body):
        return json.loads(self.request(f"/{self.token}/{path}", body).text)

    def upload(self, name, content):
        return self.post(f"files?name={quote(name, safe='')}", content)

    def poll(self, job, action="run"):
        return self.post("jobs", json.dumps({"job": job, "action": action}))

    def answer(self, job, action="run"):
        while (reply := self.poll(job, action)).get("running"):
            pass
        return reply.get("answer", reply)

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def serving(*arguments, **options):
    command = [
        sys.executable,
        "-m",
        "plantassign",
        "serve",
        "--no-browser",
        "--port",
        "0",
        *map(str, arguments),
    ]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()


class Tab:
    def __init__(self, page, address):
        self.page = page
        page.goto(address)

    def settle(self):
        self.page.wait_for_function(SETTLED)

    def button(self, name, exact=True):
        return self.page.get_by_role("button", name=name, exact=exact)

    def click(self, name):
        self.button(name).click()

    def example(self, title):
        self.click("Start")
        self.button(title, exact=False).click()
        self.settle()

    def drop(self, *paths):
        self.page.set_input_files("#picker", paths)
        self.page.wait_for_selector(".toast", state="detached")

    def unit(self, name):
        self.page.locator(".units button", has=self.page.get_by_text(name, exact=True)).click()

    def enter(self, label, text):
        field = self.page.get_by_label(label, exact=True)
        field.fill(text)
        field.press("Enter")

    def choose(self, label, value):
        self.page.get_by_label(label, exact=True).select_option(value)

    def figures(self):
        self.settle()
        pairs = self.page.eval_on_selector_all(
            ".figures [data-key]", "all => all.map(each => [each.dataset.key, +each.dataset.value])"
        )
        return {key: value for key, value in pairs if key}

    def download(self, name, folder):
        if not self.button(name).is_visible():
            self.click("Take it away")
        with self.page.expect_download() as started:
            self.click(name)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def text(self, selector):
        return self.page.locator(selector).first.inner_text()
