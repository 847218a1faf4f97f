"""What a user does on the page, in a few words each."""

import json
import shlex


class Visit:
    """One tab. `faults` gathers console errors and requests to any other origin."""

    def __init__(self, context, served):
        self.faults = []
        self.served = served
        self.page = context.new_page()
        self.page.set_default_timeout(120_000)
        self.page.on("console", lambda one: one.type == "error" and self.faults.append(one.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._check_request)
        self.page.goto(served.address)

    def _check_request(self, request):
        if not request.url.startswith((f"{self.served.origin}/", "data:", "blob:")):
            self.faults.append(request.url)

    def settle(self):
        self.page.wait_for_selector("body:not([aria-busy]) #answer:not(.stale)", state="attached")

    def open(self, path):
        with self.page.expect_request("**/answer"):
            self.page.set_input_files("#file", path)
        self.settle()

    def click(self, selector):
        with self.page.expect_request("**/answer"):
            self.page.click(selector)
        self.settle()

    def choose(self, selector, value):
        with self.page.expect_request("**/answer"):
            self.page.select_option(selector, value)
        self.settle()

    def ask(self, question, **values):
        """Press a question's button, and fill in its form without waiting for any answer."""
        self.page.click(f"#ask-{question}")
        self.page.wait_for_selector(f"#ask-{question}[aria-pressed=true]")
        self.enter(**values)

    def enter(self, **values):
        self.page.evaluate("document.querySelector('#question-form details').open = true")
        for name, value in values.items():
            field = self.page.locator(f"#value-{name}")
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(value)
        self.settle()

    def text(self, selector="#answer"):
        return " ".join(self.page.text_content(selector).split())

    def command(self):
        return shlex.split(self.page.text_content("#command"))[1:]

    def download(self, kind):
        with self.page.expect_download() as started:
            self.page.click(f"[data-download={kind}]")
        return started.value.path().read_text("utf-8")

    def saved(self):
        return json.loads(self.download("result"))
