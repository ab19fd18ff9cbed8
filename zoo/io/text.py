"""Text files, however they were packed, encoded and broken into lines."""

import codecs
import gzip
import locale
import re
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from zoo.errors import UserError, warn
from zoo.io.libraries import library
from zoo.io.limits import check_limit
from zoo.io.names import plain

CHUNK_BYTES = 1 << 24
SAMPLE_BYTES = 1 << 16
BYTE_ORDER_MARKS = {  # UTF-32's begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949", "cp950"]
CODE_PAGES += ["cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
UNIT_SIGNS = "°µ²³©±·\xa0"


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("zoo-cp1252", _as_cp1252)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content, unpacked if it is gzip, whatever the file is called."""
    check_limit(path, path.stat().st_size, limit, "bytes")
    if not path.is_file():
        raise UserError(f"{path} is a folder or a pipe. Give a file.")
    content = path.read_bytes()
    if not content.startswith(b"\x1f\x8b"):
        return content
    chunks, size = [], 0
    try:
        with gzip.open(path) as file:
            while chunk := file.read(CHUNK_BYTES):
                size += len(chunk)
                check_limit(path, size, limit, "bytes once unpacked")
                if size <= 16 * CHUNK_BYTES:  # beyond that, first count without keeping
                    chunks.append(chunk)
        return b"".join(chunks) if size <= 16 * CHUNK_BYTES else gzip.decompress(content)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise UserError(f"{path} is a damaged gzip file ({error}). Copy or pack it again.") from error


def first_bytes(path: Path) -> bytes:
    """The start of the content, at the same small cost for a file of any size."""
    if not path.is_file() and path.exists():
        raise UserError(f"{path} is a folder or a pipe. Give a file.")
    with path.open("rb") as file:
        content = file.read(4 * SAMPLE_BYTES)
    if content.startswith(b"\x1f\x8b"):
        with suppress(zlib.error):
            return zlib.decompressobj(zlib.MAX_WBITS | 16).decompress(content, 4 * SAMPLE_BYTES)
    return content


def as_utf8(content: bytes, path: Path, encoding: str | None = None, known: Collection[str] = ()) -> bytes:
    """UTF-8 without a byte-order mark or a lone carriage return. `known` words can settle a code page."""
    content = content.removeprefix(codecs.BOM_UTF8)
    if wide := _wide_encoding(content):
        content = content.decode(wide, "replace").encode()
    if b"\0" in content:  # padding, or what a logger leaves behind when it loses power
        if re.search(rb"[\x01-\x08\x0e-\x19]", content[:SAMPLE_BYTES]):
            raise UserError(f"{path} is not a text file. Check that its extension names its format.")
        content = content.replace(b"\0", b"")
    if not content.isascii() and not _decoded(content, "utf-8"):
        content = _from_code_page(content, path, encoding, known).encode()
    if b"\r" in content and content.count(b"\r") != content.count(b"\r\n"):
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content


def _wide_encoding(content: bytes) -> str | None:
    if marked := next((name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None):
        return marked
    even, odd = content[0:400:2], content[1:400:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _from_code_page(content: bytes, path: Path, encoding: str | None, known: Collection[str]) -> str:
    if encoding:
        try:
            return content.decode(encoding)
        except (LookupError, ValueError) as error:
            raise UserError(f"{path} cannot be read as {encoding} ({error}). Save it as UTF-8.") from error
    words = [plain(word) for word in known if not word.isascii()]
    for page in CODE_PAGES if words else ():
        text = _decoded(content, page)
        if any(word in plain(text) for word in words):
            return text
    page, text = _likeliest(content, path)
    if doubtful := re.search(rf"[^\0-\x7f{UNIT_SIGNS}]\w{{0,40}}", text):
        word = re.split(r"[\W\d]", text[max(0, doubtful.start() - 40) : doubtful.start()])[-1] + doubtful[0]
        line = text.count("\n", 0, doubtful.start()) + 1
        warn(
            f"{path} is not UTF-8, and was read in the encoding {page}: line {line} has {word!r}. "
            "If that is wrong, save it as UTF-8, or give --encoding."
        )
    return text


def _likeliest(content: bytes, path: Path) -> tuple[str, str]:
    foreign = b"\n".join(line for line in content.splitlines() if not line.isascii())[:SAMPLE_BYTES]
    valid = sum(len(letter.encode()) for letter in foreign.decode(errors="ignore") if not letter.isascii())
    if valid >= 0.65 * sum(byte > 127 for byte in foreign):  # UTF-8, edited once in an older program
        return "UTF-8 with some cp1252", content.decode("utf-8", "zoo-cp1252")
    page = locale.getencoding()
    if page in CODE_PAGES and _decoded(foreign, page):  # on Windows, the file was most likely saved here
        return page, content.decode(page, "replace")
    page = "cp1252"
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", foreign):  # Western accents come singly
        best = library("charset_normalizer", path).from_bytes(foreign, cp_isolation=CODE_PAGES).best()
        page = best.encoding if best else page
    return page, content.decode(page, "replace")
