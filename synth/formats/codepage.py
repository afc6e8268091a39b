"""Tell which encoding a file is in."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([A-Za-z0-9_.-]{1,40})["']""")
_WORD = re.compile(rb"[A-Za-z\xa8\xb8\xc0-\xff]+")
_SIGNS = set("№°·–—…«»‘’“”„±§©®™µ•€\xa0\xad")
_WESTERN_SIGNS = _SIGNS | set("²³¹´×½¼¾ºª£¿¡")


def marked(head: bytes) -> str | None:
    """The encoding that the start of a file gives away: a byte-order mark, UTF-16's zeros or an XML
    declaration.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4096:2], head[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        # The high byte is 0 for Latin letters, digits and signs, and 4 for Cyrillic.
        if (
            len(high) > 1
            and 0 in high
            and 0 not in low
            and high.count(0) + high.count(4) > 0.7 * len(high)
        ):
            return encoding
    return None


def declared(head: bytes) -> str | None:
    """The code page that an XML declaration names."""
    match = _DECLARED.match(head)
    name = match[1].decode() if match else ""
    return name if is_known(name) and not name.lower().startswith("utf") else None


def is_known(encoding: str) -> bool:
    """Whether this names a character encoding; Python also has codecs that are none."""
    try:
        name = codecs.lookup(encoding).name
        "a".encode(encoding)
    except (LookupError, ValueError):
        return False
    return name not in ("idna", "punycode", "unicode-escape", "raw-unicode-escape")


def is_damaged_utf8(data: bytes) -> bool:
    """Whether more of the bytes beyond ASCII form UTF-8 letters than fail to."""
    text = data.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= bad


def windows_page(data: bytes) -> str | None:
    """``cp1251`` or ``cp1252`` if the text reads as words in that page, else None.

    Statistical detectors fail on a few link names, but the shapes of words differ plainly:
    a Cyrillic word has no ASCII letter, and a Western one has mostly such.
    """
    words = [word for word in _WORD.findall(data) if not word.isascii()]
    cyrillic = western = odd = 0
    for word in words:
        latin = sum(byte < 128 for byte in word)
        russian = word.decode("cp1251")
        if latin:
            western += 3 * latin >= len(word)
            odd += 3 * latin < len(word)
        elif not (russian[1:].islower() or russian.isupper() or len(word) == 1):
            odd += 1
        elif len(word) > 1:
            cyrillic += 1
    if not (cyrillic or western or odd):
        # Lone letters are Russian pair types or link names, unless they are words in the West.
        cyrillic = int(any(word.decode("cp1252") not in "àèéÀÈÉØø×" for word in words))
    page, signs = ("cp1251", _SIGNS) if cyrillic > western else ("cp1252", _WESTERN_SIGNS)
    text = data.decode(page, "replace")
    odd += sum(not char.isalpha() and char not in signs for char in text if char > "\x7f")
    odd += len(re.findall("[ЂЃЉЊЌЋЏђѓљњќћџЅѕƒ]", text))
    if "\ufffd" in text or 4 * (odd + min(cyrillic, western)) > max(cyrillic, western):
        return None
    return page


def likely(data: bytes) -> str | None:
    """A detector's best guess, good enough to suggest but not to act on."""
    from charset_normalizer import from_bytes

    pages = [
        "cp866",
        "koi8_r",
        "cp932",
        "gb18030",
        "cp949",
        "big5",
        *(f"cp125{digit}" for digit in range(9)),
    ]
    best = from_bytes(data, cp_isolation=pages).best()
    return best.encoding if best else None
