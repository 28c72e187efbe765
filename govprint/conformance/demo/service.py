"""One of the demo's departments: its REST API, and its admin forms."""

import json
import re
import ssl
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import httpx

from govprint.conformance.checks import Stopped

NAME, SLUG = "Conformance kit", "conformance-kit"


class Service:
    """Every method raises `Stopped` if the demo does not answer as it should."""

    def __init__(self, folder: Path, slug: str, seconds: float) -> None:
        try:
            demo = json.loads((folder / "demo.json").read_text())
            self.ca_file, self.described = Path(demo["ca_file"]), demo["services"][slug]
            self.url: str = self.described["url"]
            self.people, self.printers = self.described["people"], self.described["printers"]
            tls = ssl.create_default_context(cafile=self.ca_file)
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise Stopped(f"{folder} has no usable demo.json ({error}). Start the demo.") from None
        self._http = httpx.Client(
            base_url=self.url,
            verify=tls,
            headers={"Origin": self.url},
            timeout=seconds,
            limits=httpx.Limits(keepalive_expiry=0.5),
            trust_env=False,
        )

    def close(self) -> None:
        self._http.close()

    def require_running(self) -> None:
        self._send("GET", "/sign-in/")

    def api(self, key: str, method: str, path: str, **options: Any) -> httpx.Response:
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        return self._send(method, f"/api/v1/{path}", headers=headers, **options)

    def sign_in_as_admin(self) -> None:
        admin = self.people["admin"]
        self.submit("/sign-in/", {"username": admin["upn"], "password": admin["password"]})

    def page_of(self, listing: str, words: str) -> str | None:
        """Returns the admin page of the row that has these words, if there is one."""
        rows = self._send("GET", listing).text.split("<tr")
        links = (re.search(r'href="([^"?]+/change/)', row) for row in rows if words in row)
        return next((link[1] for link in links if link), None)

    def save(self, listing: str, fields: dict[str, str | None]) -> str:
        """Adds the kit's row to an admin list, or changes the one from an earlier run."""
        page = self.page_of(listing, f">{SLUG}<") or f"{listing}add/"
        return self.submit(page, {"name": NAME, "slug": SLUG, "is_active": "on", **fields})

    def submit(self, path: str, changes: dict[str, str | None]) -> str:
        """Sends a page's form with these changes, where None unticks. Returns the next page."""
        form = _Form()
        form.feed(self._send("GET", path).text)
        fields = {name: v for name, v in (form.fields | changes).items() if v is not None}
        answer = self._send("POST", path, data=fields)
        if not answer.is_redirect:
            errors = re.findall(r'class="errorlist[^>]*><li>([^<]*)', answer.text)
            raise Stopped(f"The demo refused the form at {path}: {errors or answer.status_code}.")
        return self._send("GET", answer.headers["location"]).text

    def _send(self, method: str, path: str, **options: Any) -> httpx.Response:
        try:
            return self._http.request(method, path, **options)
        except httpx.HTTPError as error:
            raise Stopped(f"The demo at {self.url} does not answer ({error}). Start it.") from None


def row_id(page: str | None) -> str:
    """Returns the id in the address of a row's admin page."""
    if page is None:
        raise Stopped("The demo's admin does not list a row that the kit needs.")
    return page.split("/")[-3]


class _Form(HTMLParser):
    """Collects what a browser would send for a page's fields, if nobody touched them."""

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, str] = {}
        self._select = self._text_area = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        name, kind = given.get("name", ""), given.get("type")
        if tag == "select":
            self._select = name
        elif tag == "option" and "selected" in given:
            self.fields[self._select] = given.get("value", "")
        elif tag == "textarea":
            self._text_area, self.fields[name] = name, ""
        elif tag == "input" and name and kind in ("checkbox", "radio"):
            if "checked" in given:
                self.fields[name] = given.get("value", "on")
        elif tag == "input" and name and kind != "submit":
            self.fields[name] = given.get("value", "")

    def handle_data(self, data: str) -> None:
        if self._text_area:
            self.fields[self._text_area] += data

    def handle_endtag(self, tag: str) -> None:
        self._text_area = ""
