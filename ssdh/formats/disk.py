"""Bytes from disk within limits, and bytes safely back to disk."""

import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from ssdh.errors import InputError

FilePath = str | os.PathLike[str]

MAX_FILE_BYTES = 2**30
MAX_EXPANSION = 200
_ANY_EXPANSION_UP_TO = 32 * 2**20
_CHUNK_BYTES = 2**22
_GZIP_MARK = b"\x1f\x8b"
_GZIP_WINDOW = 16 + zlib.MAX_WBITS


def read_bytes(path: FilePath) -> bytes:
    """A file's content, unpacked if it is gzip."""
    try:
        with Path(path).open("rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            data = _read_to_limit(file)
    except InputError:
        raise
    except OSError as error:
        raise InputError(str(error.strerror), "unreadable") from None
    except ValueError:
        raise InputError("it is not a usable file name", "unreadable") from None
    return _unpacked(data) if data.startswith(_GZIP_MARK) else data


def check_expansion(packed: int, unpacked: int) -> None:
    _check_size(unpacked, "unpacked, ")
    if unpacked > max(_ANY_EXPANSION_UP_TO, packed * MAX_EXPANSION):
        raise InputError(
            f"it unpacks to over the limit of {MAX_EXPANSION} times its size", "too_large"
        )


def _check_size(size: int, when: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{when}it is over the limit of {MAX_FILE_BYTES:,} bytes", "too_large")


def _read_to_limit(file: BinaryIO, packed: int | None = None) -> bytes:
    # A pipe does not tell its size beforehand, nor does gzip tell it truly.
    chunks, size = [], 0
    while chunk := file.read(_CHUNK_BYTES):
        size += len(chunk)
        if packed is None:
            _check_size(size)
        else:
            check_expansion(packed, size)
        chunks.append(chunk)
    return b"".join(chunks)


def _unpacked(data: bytes) -> bytes:
    import gzip
    import io

    try:
        with gzip.open(io.BytesIO(data)) as file:
            return _read_to_limit(file, len(data))  # type: ignore[arg-type]
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"damaged gzip: {error}", "unreadable") from None


def write_bytes(path: FilePath, chunks: Iterable[bytes], *, mode: int = 0o666) -> None:
    """Replace a file so that a crash leaves the old one or the new one, never a part.

    A name that ends in `.gz` gets gzip.
    """
    target = Path(path)
    if target.suffix.lower() == ".gz":
        chunks = _packed(chunks)
    try:
        present = target.stat().st_mode if target.exists() else stat.S_IFREG | mode
        if stat.S_ISREG(present):
            # A file that was made private stays so, and a link stays a link.
            _replace(target.resolve(), chunks, mode & present)
        else:
            with target.open("wb") as device:
                device.writelines(chunks)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}", "unwritable") from None


def _replace(target: Path, chunks: Iterable[bytes], mode: int) -> None:
    temporary = target.parent / f".ssdh-{os.urandom(8).hex()}.tmp"
    descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(descriptor)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _packed(chunks: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=_GZIP_WINDOW)
    yield from map(packer.compress, chunks)
    yield packer.flush()


def extension_of(path: FilePath) -> str:
    """In lower case, without the dot, and looking past `.gz`.

    >>> extension_of("Town.CSV.gz")
    'csv'
    """
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix[1:]
