"""Open a text file, a workbook or an archive as a stream of lines, and refuse anything else."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from itertools import filterfalse
from pathlib import Path
from typing import IO, Any, TextIO

from .._common import InputError, option
from . import words
from .options import Notes
from .table import Table
from .workbooks import choose_part, read_worksheet

MOST_BYTES = 2_000_000_000
MOST_LINES = 20_000_000
MOST_WORKBOOK_BYTES = 500_000_000  # unpacked
HEAD_BYTES = 1 << 20
MARKED = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")  # by a byte-order mark
OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected workbook. Save it as xlsx or CSV.",
    rb"\x1f\x8b|PK\x03\x04|BZh9|\xfd7zXZ|7z\xbc": "compressed. Unpack it first.",
    rb"%PDF": "a PDF, not a table. Download the data as CSV or xlsx.",
    rb"(?s).{257}ustar": "a tar archive. Unpack it first.",
}
_MARKUP = r"(?i)<(!doctype|!--|\?xml|(html|head|body|h1|div|table|title|meta|p)\b)"
OTHER_TEXTS = {
    r"\Z": "empty. Download or export it again.",
    _MARKUP: "an HTML or XML page, perhaps an error page. Download it again.",
    r'\{\s*"|\[\s*[\[{]': "JSON, not a table. Download the data as CSV or xlsx.",
}
TOO_LARGE = "It holds {}, and the limit is {}. Keep the rows and columns that you need."
BESIDE_THE_DATA = re.compile(
    r"(?i)(^|/)(\.[^/]|__MACOSX|(stations|sources|elements)\.txt)|/$|"
    r"read_?me|licen[cs]e|metadat|notes?\.txt|\.(pdf|html?|xml|json|md|docx?|png|jpe?g)$"
)


def open_file(path: Path) -> IO[bytes]:
    if not path.is_file():
        found = "is a folder or a device" if path.exists() else "does not exist"
        raise InputError(f"It {found}. Give the path of a CSV, text or xlsx file.")
    if (size := path.stat().st_size) > MOST_BYTES:
        raise InputError(TOO_LARGE.format(f"{size / 1e9:.1f} GB", f"{MOST_BYTES / 1e9:g} GB"))
    return path.open("rb")


def open_lines(file: Any, table: Table) -> TextIO:
    """The lines of a file, unpacked if need be."""
    try:
        if _head(file).startswith(b"\x1f\x8b"):
            file = gzip.GzipFile(fileobj=file)
        elif _head(file).startswith(b"PK\x03\x04") and not _is_workbook(file):
            file = _unzip(zipfile.ZipFile(file), table)
        _refuse_too_much(file)
        if _is_workbook(file):
            return read_worksheet(io.BytesIO(file.read()), table)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(
            "It is an archive or a workbook that is damaged, cut short or locked. "
            "Download it again, or unpack it yourself."
        ) from None
    if table.sheet is not None:
        raise InputError(f"It is not a workbook. Leave out {option('sheet')}.")
    _refuse_others(OTHER_FORMATS, head := _head(file))
    encoding = table.options.encoding or _guess_encoding(head, table.notes)
    start = head.decode(encoding, "replace").lstrip("\ufeff").lstrip()[:4096]
    if len(re.findall("[\0-\x08\x0e-\x19\x1c-\x1e]", start)) > 0.05 * len(start):
        raise InputError("It is a binary file, not a table. Save the data as CSV or xlsx.")
    _refuse_others(OTHER_TEXTS, start)
    return io.TextIOWrapper(file, encoding, errors="replace")


def _unzip(archive: zipfile.ZipFile, table: Table) -> IO[bytes]:
    names = sorted(archive.namelist(), key=lambda name: bool(BESIDE_THE_DATA.search(name)))
    heads, sheet = {}, table.sheet
    for name in filterfalse(BESIDE_THE_DATA.search, names):
        with archive.open(name) as member:
            lines = member.read(100_000).replace(b"\0", b"").splitlines()[:200]
        heads[name] = [re.split(r"[,;\t|]|  ", line.decode("latin-1")) for line in lines]
    # For a lone workbook, the option `sheet` names one of its sheets. Otherwise it names a file.
    is_workbook = len(heads) == 1 and names[0].endswith(".xlsx")
    table.sheet = sheet if is_workbook else None
    return archive.open(choose_part("files", names, heads, None if is_workbook else sheet, table))


def _head(file: IO[bytes]) -> bytes:
    file.seek(0)
    head = file.read(HEAD_BYTES)
    file.seek(0)
    return head


def _is_workbook(file: IO[bytes]) -> bool:
    if not _head(file).startswith(b"PK\x03\x04"):
        return False
    members = {member.filename: member.file_size for member in zipfile.ZipFile(file).infolist()}
    file.seek(0)
    if "mimetype" in members:
        raise InputError("It is an OpenDocument file. Save it as xlsx or CSV.")
    if "[Content_Types].xml" in members and (size := sum(members.values())) > MOST_WORKBOOK_BYTES:
        held, limit = f"{size / 1e6:,.0f} MB when unpacked", f"{MOST_WORKBOOK_BYTES / 1e6:g} MB"
        raise InputError(TOO_LARGE.format(held, limit))
    return "[Content_Types].xml" in members


def _refuse_others(kinds: dict[Any, str], start: str | bytes) -> None:
    for mark, what in kinds.items():
        if re.match(mark, start):
            raise InputError(f"It is {what}")


def _refuse_too_much(file: IO[bytes]) -> None:
    feeds = returns = 0
    file.seek(0)
    while block := file.read(HEAD_BYTES):
        feeds += block.count(b"\n")
        returns += 0 if feeds else block.count(b"\r")
        if max(feeds, returns) > MOST_LINES:
            raise InputError(TOO_LARGE.format("too many lines", f"{MOST_LINES:,}"))
        if file.tell() > MOST_BYTES:
            raise InputError(TOO_LARGE.format("too much when unpacked", f"{MOST_BYTES / 1e9:g} GB"))


def _guess_encoding(head: bytes, notes: Notes) -> str:
    for encoding in MARKED:
        if head.startswith("\ufeff".encode(encoding)):
            return "utf-8-sig" if encoding == "utf-8" else encoding[:6]  # these skip the mark
    for half, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if half.count(0) > 0.8 * len(half):
            return encoding
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    if text.count("\ufffd") <= len(re.findall("[^\0-\x7f\ufffd]", text)) / 2:
        return "utf-8"
    # Code pages differ only in the names, so a known word is the one sound clue.
    encoding = "cp1252"
    for page in ("cp1251", "gbk", "cp932", "cp949"):
        start = head[:10_000].decode(page, "replace").casefold()
        if any(word in start for word in words.DATE_IN_OTHER_SCRIPTS):
            encoding = page
    notes.add(f"The text was read as {encoding}. If names look wrong, use {option('encoding')}.")
    return encoding
