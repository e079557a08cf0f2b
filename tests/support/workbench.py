"""A running workbench, driven as a program or in Chromium as a pilot would."""

import json
import re
import uuid
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace

import lxml.html

from kcreport.serve.server import LocalServer
from kcreport.workbench.app import workbench_app
from kcreport.workbench.session import Workbench

PATIENCE = 240


@contextmanager
def running(folder):
    server = LocalServer(0)
    with closing(Workbench(folder)) as bench, server.serving(workbench_app(bench, server.address[1])):
        yield Client(server, bench)


class Client:
    def __init__(self, server, bench):
        self.server, self.bench = server, bench
        self.origin = server.url.rstrip("/")
        self.url = f"{server.url}{bench.token}/"

    def request(self, method, path, body=None, **headers):
        """A path without a leading slash is put behind the token."""
        path = path if path.startswith("/") else f"/{self.bench.token}/{path}"
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        with closing(HTTPConnection(*self.server.address, timeout=PATIENCE)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return SimpleNamespace(status=response.status, headers=response.headers, body=response.read())

    def page(self, path):
        return lxml.html.fromstring(self.request("GET", path).body.decode())

    def post(self, action, fields=(), files=None, *, wait=True):
        """Gives the reply; with `wait`, that of the job which it has started."""
        boundary, parts = uuid.uuid4().hex, []
        for name, value in fields.items() if isinstance(fields, dict) else fields:
            parts.append(f'Content-Disposition: form-data; name="{name}"\r\n\r\n{value}'.encode())
        for name, content in (files or {}).items():
            parts.append(f'Content-Disposition: form-data; name="upload"; filename="{name}"\r\n\r\n'.encode() + content)
        body = b"".join(b"--%b\r\n%b\r\n" % (boundary.encode(), part) for part in parts) + f"--{boundary}--".encode()
        kind = f"multipart/form-data; boundary={boundary}"
        reply = json.loads(self.request("POST", action, body, Origin=self.origin, Content_Type=kind).body)
        while wait and "job" in reply:
            reply = self.post("job", {"job": reply["job"]}, wait=False)
        return reply

    def form(self, page, action=None):
        """The page's form, and what a browser would send of it as it is."""
        (form,) = self.page(page).xpath(f"//form[@action='{action}']" if action else "//form[@id='edited']")[:1]
        for template in form.xpath(".//template"):
            template.drop_tree()
        for area in form.xpath(".//textarea"):
            area.text = (area.text or "").removeprefix("\n")
        return form, form.form_values()

    def submit(self, page, entries=None, action=None):
        """Sends the page's main form. `entries` replaces some fields, each by a value or a list."""
        form, values = self.form(page)
        fields = [(name, value) for name, value in values if name not in (entries or {})]
        for name, value in (entries or {}).items():
            fields += [(name, one) for one in ([*value, ""] if isinstance(value, list) else [value])]
        return self.post(action or form.get("action"), fields)


def words(reply):
    return re.sub(r"\s+", " ", lxml.html.fromstring(f"<div>{reply.get('html', '')}</div>").text_content()).strip()


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Pilot:
    """Finds everything by the words that a person sees."""

    def __init__(self, session):
        self.session = session

    def wait(self, condition):
        from selenium.common import TimeoutException, WebDriverException
        from selenium.webdriver.support.wait import WebDriverWait

        script = f"return document.readyState == 'complete' && !document.stale && {condition}"
        try:
            # A script that runs into a reload fails.
            WebDriverWait(self.session, PATIENCE, 0.2, [WebDriverException]).until(lambda _: self.run(script))
        except TimeoutException:
            raise AssertionError(f"never true: {condition}\n{self.run('return document.body.innerText')}") from None

    def run(self, script, *arguments):
        return self.session.execute_script(script, *arguments)

    def sees(self, text):
        self.wait(f"document.body.innerText.replace(/\\s+/g, ' ').includes({json.dumps(text)})")

    def sees_in_preview(self, text):
        """Each new preview is a new frame, so the frame is entered anew for each look."""
        from selenium.common import WebDriverException
        from selenium.webdriver.support.wait import WebDriverWait

        def is_shown(session):
            session.switch_to.default_content()
            session.switch_to.frame(0)
            return text in " ".join(self.run("return document.body?.innerText ?? ''").split())

        WebDriverWait(self.session, PATIENCE, 0.2, [WebDriverException]).until(is_shown, f"never shown: {text}")
        self.session.switch_to.default_content()

    def settled(self):
        self.wait("!document.querySelector('[aria-busy], .progress, iframe.loading')")

    def find(self, xpath):
        element = next(one for one in self.session.find_elements("xpath", xpath) if one.is_displayed())
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def press(self, text, *, leaves=False):
        """With `leaves`, it waits for the next page."""
        element = self.find(f'//*[self::button or self::a or self::summary or self::label][contains(., "{text}")]')
        self.run(f"document.stale = {json.dumps(leaves)}")
        element.click()
        self.wait("true")

    def control(self, label):
        return self.session.find_element("id", self.find(f'//label[normalize-space()="{label}"]').get_attribute("for"))

    def enter(self, label, text):
        from selenium.webdriver.common.keys import Keys

        control = self.control(label)
        if control.tag_name == "select":
            self.run("arguments[0].focus()", control)
            (option,) = control.find_elements("xpath", f'.//option[normalize-space()="{text}"]')
            script = "arguments[0].value = arguments[1].value; for (const kind of ['input', 'change'])"
            self.run(f"{script} arguments[0].dispatchEvent(new Event(kind, {{bubbles: true}}))", control, option)
        else:
            control.send_keys(Keys.CONTROL + "a" + Keys.NULL, text)

    def drop(self, box, *paths):
        self.session.find_element("id", box).send_keys("\n".join(map(str, paths)))
