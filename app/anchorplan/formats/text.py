"""Text and numbers as people save them: any encoding, either decimal mark."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from anchorplan.storage import decode_unicode

_LATIN_CODE_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman")
_OTHER_CODE_PAGES = ("cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256")
_USUAL_SIGNS = "°²µ±×–—‘’“”„€\u00a0"
_SAMPLE_BYTES = 1 << 16

_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"))
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"([+-]?) ?([.,]?\d[\d.,]*)([eE][+-]?\d+)? ?([^\W\d]{1,12}|[%°'\"])?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*")


def decode_text(content: bytes, expected: Iterable[str] = ()) -> tuple[str, str]:
    """The text, and the legacy code page that was guessed for it ("" for Unicode).

    A code page that spells words of `expected` is preferred.
    """
    text = decode_unicode(content)
    if text is not None:
        return text, ""
    mended = content.decode("utf-8-sig", "replace")
    strays = mended.count("\ufffd")
    if len(mended) - len(mended.encode("ascii", "ignore")) > 3 * strays:
        return mended, "UTF-8 with damaged characters"
    sample = content[:_SAMPLE_BYTES]
    words = [word.casefold() for word in expected if not word.isascii()]

    def words_spelt(code_page: str) -> int:
        decoded = sample.decode(code_page, "replace").casefold()
        return sum(word in decoded for word in words)

    best = max((_likely_code_page(sample), *_LATIN_CODE_PAGES, *_OTHER_CODE_PAGES), key=words_spelt)
    return content.decode(best, "replace"), best


def _likely_code_page(sample: bytes) -> str:
    # Latin text has its accented letters one or two at a time; other scripts have whole words.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run > 2) > sum(runs) / 2:
        return _other_script(sample)
    if b"\r" in sample and b"\n" not in sample:
        return "mac_roman"  # only a Mac ends its lines so
    return min(_LATIN_CODE_PAGES, key=lambda page: _oddities(sample.decode(page, "replace")))


def _other_script(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=list(_OTHER_CODE_PAGES)).best()
    if match is None:
        return _OTHER_CODE_PAGES[0]
    # Chinese read as Korean is a mix of syllables and Han characters, which Koreans rarely write.
    mixed = match.encoding == "cp949" and re.search("[\u4e00-\u9fff\uf900-\ufaff]", str(match))
    return "gb18030" if mixed else match.encoding


def _oddities(text: str) -> int:
    """How many characters are unlikely where they stand."""
    return sum(
        (char.isupper() and before.isalpha() and (before + after) != (before + after).upper())
        if char.isalpha() and char != "ƒ"
        else char not in _USUAL_SIGNS or (before.isalpha() and after.isalpha() and char != "’")
        for before, char, after in zip(" " + text, text, text[1:] + " ", strict=False)
        if not char.isascii()
    )


def folded(text: str) -> str:
    """Letters and digits only, without case and accents, for comparing names."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def words_of(text: str) -> list[str]:
    """The folded runs of letters: "posX [mm]" has "pos", "x" and "mm"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return [folded(word) for word in re.findall(r"[^\W\d_]+", spaced)]


@dataclass(frozen=True)
class Numeral:
    """A number as written: "−1.234,5 mm" has the digits "1.234,5" and the unit "mm"."""

    sign: str
    digits: str
    exponent: str
    unit: str

    @property
    def ambiguous(self) -> bool:
        """True for "1,234" and "1.234", whose mark may be decimal or may group thousands."""
        marks = self.digits.count(".") + self.digits.count(",")
        return marks == 1 and not self.exponent and bool(_GROUPED.fullmatch(self.digits))

    @property
    def decimal_mark(self) -> str:
        """The decimal mark that this number proves its writer to use, or ""."""
        marks = re.sub(r"\d", "", self.digits)
        if not marks or self.ambiguous:
            return ""
        if len(marks) > 1 and len(set(marks)) == 1:
            return "." if marks[0] == "," else ","
        return marks[-1]

    def value(self, decimal_mark: str) -> float | None:
        whole, _, fraction = self.digits.partition(self.decimal_mark or decimal_mark)
        if _GROUPED.fullmatch(whole):
            whole = re.sub(r"[.,]", "", whole)
        if not (whole + fraction).isdecimal():
            return None
        return float(f"{self.sign}{whole}.{fraction}{self.exponent}")


def numeral_of(text: str) -> Numeral | None:
    plain = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).strip()
    match = _NUMBER.fullmatch(_SPACED_THOUSANDS.sub("", plain))
    return Numeral(*match.groups("")) if match else None
