"""The words of an HTML message. No markup is kept, so none can run or fetch anything."""

import re
from html.parser import HTMLParser

BLOCKS = {"blockquote", "br", "div", "h1", "h2", "h3", "h4", "hr", "li", "p", "pre", "table", "tr"}
UNSEEN = {"script", "style", "title"}


class _Words(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self.unseen = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.unseen = tag in UNSEEN
        self.parts.append("\n" if tag in BLOCKS else " " * (tag in ("td", "th")))

    def handle_endtag(self, tag: str) -> None:
        self.unseen = False
        self.parts.append("\n" * (tag in BLOCKS and tag != "br"))

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self.parts.append(re.sub(r"\s+", " ", data))

    def parse_marked_section(self, i: int, report: int = 1) -> int:
        """The stock parser raises on a section that it does not know. A browser takes it for a comment."""
        return self.parse_bogus_comment(i)


def html_to_text(html: str) -> str:
    # A "<" that no ">" follows is text. The stock parser would search for its end again at each one.
    (words := _Words()).feed(re.sub(r"<(?=[^<>]*(?:<|\Z))(?!!--)", "&lt;", html))
    words.close()
    return re.sub(r"\n{3,}", "\n\n", "\n".join(line.strip() for line in "".join(words.parts).split("\n"))).strip()
