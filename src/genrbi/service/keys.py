"""API keys."""

import hashlib
import hmac
import os
from collections.abc import Iterable
from pathlib import Path

from genrbi._core.errors import InputError
from genrbi._core.text import decode_text


def configured_keys(file: Path | None = None) -> list[str]:
    """The keys of `$GENRBI_API_KEYS`, and of the file given or named by `$GENRBI_API_KEY_FILE`.

    A file without a key is an error: whoever named it did not mean the service to be open.
    """
    keys = os.environ.get("GENRBI_API_KEYS", "").replace(",", " ").split()
    if path := file or os.environ.get("GENRBI_API_KEY_FILE"):
        try:
            lines = decode_text(Path(path).read_bytes(), name="api_key_file").splitlines()
        except OSError as error:
            raise InputError.of("api_key_file", f"cannot be read: {error.strerror}", str(path)) from None
        if not (in_file := [key for line in lines if (key := line.strip()) and not key.startswith("#")]):
            raise InputError.of("api_key_file", "holds no key", str(path), "one key on each line")
        keys += in_file
    return keys


class Keys:
    """Compares digests, and all of them, so that the time taken tells nothing of a key's length or contents."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    def __bool__(self) -> bool:
        return bool(self._digests)

    def admit(self, headers: Iterable[tuple[bytes, bytes]]) -> bool:
        admitted = False
        for name, value in headers:
            offered = value if name == b"x-api-key" else b""
            if name == b"authorization" and value[:7].lower() == b"bearer ":
                offered = value[7:]
            if offered := offered.strip():
                digest = hashlib.sha256(offered).digest()
                for known in self._digests:
                    admitted |= hmac.compare_digest(digest, known)
        return admitted
