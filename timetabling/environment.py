"""Reading settings from the environment. A refusal says how to fix it, and never shows a value."""

import os
import re
import secrets
from collections.abc import Container
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit
from zoneinfo import ZoneInfo

import environ
from filelock import FileLock

IMPLICIT_TLS_PORT = 465
_ESCAPING = "In a name or password, write # as %23, / as %2F, ? as %3F, @ as %40 and % as %25."


class BadSetting(Exception):
    """An environment variable that cannot be used. The message is for whoever set it."""


def text(name: str, default: str = "") -> str:
    """An empty value counts as none, since Docker Compose passes on what is unset as empty."""
    return os.environ.get(name, "").strip() or default


def matching(name: str, pattern: str, example: str) -> str:
    """The variable, which must match the pattern. The example is also the default."""
    if not re.fullmatch(pattern, value := text(name, example)):
        raise BadSetting(f"{name} cannot be read. Write it like {example}")
    return value


def time_zone(name: str) -> str:
    try:
        return ZoneInfo(text(name, "UTC")).key
    except (KeyError, ValueError, OSError):
        raise BadSetting(f"{name} is no time zone. Write it like Asia/Jakarta") from None


def _address(name: str, schemes: Container[str], example: str) -> SplitResult:
    refusal = f"{name} cannot be read. Write it like {example}"
    try:
        parts = urlsplit(text(name))
        _ = parts.port
    except ValueError:
        parts = None
    # Such a letter ends the host early, and the rest of the password lands behind it.
    is_cut_short = not parts or "@" in parts.path + parts.fragment or "#" in text(name)
    if is_cut_short or (parts and "@" in parts.query.partition("=")[0]):
        raise BadSetting(f"{refusal}\n{_ESCAPING}")
    if not parts or parts.scheme not in schemes:
        raise BadSetting(refusal)
    return parts


def site_url() -> str:
    name = "JADWAL_URL"
    example = "https://jadwal.example.edu or http://office-pc:8000"
    if text(name) and not _address(name, ("http", "https"), example).hostname:
        raise BadSetting(f"{name} has no host. Write it like {example}")
    return text(name).rstrip("/")


def broker_url() -> str:
    if "://" in text("REDIS_URL") and not text("REDIS_URL").startswith("redis"):
        return text("REDIS_URL")  # another of Celery's brokers
    if text("REDIS_URL"):
        _address("REDIS_URL", ("redis", "rediss", "redis+socket"), "redis://host:6379/0")
    return text("REDIS_URL")


def database() -> dict[str, object]:
    """Django's settings for DATABASE_URL, or nothing if it is unset."""
    if not (url := text("DATABASE_URL")):
        return {}
    try:
        found: dict[str, Any] = environ.Env.db_url_config(url)
    except ValueError:
        found = {}
    is_cut_short = "@" in str(found.get("NAME")) and not url.startswith("sqlite")
    if not found.get("ENGINE") or "://" not in url or is_cut_short:
        example = "postgres://user:password@host/jadwal"
        raise BadSetting(f"DATABASE_URL cannot be read. Write it like {example}\n{_ESCAPING}")
    return found


def email() -> dict[str, object]:
    """Django's settings for EMAIL_URL, or nothing if it is unset."""
    if not text("EMAIL_URL"):
        return {}
    parts = _address("EMAIL_URL", environ.Env.EMAIL_SCHEMES, "smtp+tls://user:password@host:587")
    found: dict[str, Any] = environ.Env.email_url_config(text("EMAIL_URL"))
    if parts.port == IMPLICIT_TLS_PORT and found.get("EMAIL_USE_TLS"):
        found |= {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}
    return found


def stored_secret(path: Path) -> str:
    """The secret key in the file, which is made on first use."""
    if not path.exists():
        with FileLock(f"{path}.lock"):  # so that processes starting together agree on one key
            if not path.exists():
                draft = path.with_suffix(".part")
                draft.touch(0o600)
                draft.write_text(secrets.token_urlsafe(50), encoding="ascii")
                draft.replace(path)
    return path.read_text(encoding="utf-8").strip()
