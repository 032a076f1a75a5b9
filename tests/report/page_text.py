"""What a rendered page says, read without a browser."""

import re

# The badge of its change, the revision and its number, links, and what only the screen has.
_NOT_COUNTED = re.compile(
    r'<span class="(badge|issue)[^>]*>.*?</span>|<a class="go.*?</a>|<button.*?</button>', re.DOTALL
)


def sheet_texts(report):
    """By each sheet's label, its text and the lines of its sketches."""
    texts = {}
    for sheet in re.findall(r'<article class="sheet[^>]*>(.*?)</article>', report, re.DOTALL):
        words = re.sub(r"<[^>]*>", " ", _NOT_COUNTED.sub("", sheet)).split()
        label = re.search(r'<span class="name">(.*?)</span>', sheet, re.DOTALL)[1]
        texts[label] = " ".join(words), re.findall(r'<polyline points="([^"]*)"', sheet)
    return texts


def verdict_on(page):
    return re.findall(r'class="badge verdict[^>]*>([^<]*)<', page)
