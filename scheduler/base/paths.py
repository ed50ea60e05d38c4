"""Where an installation keeps what it writes."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_dir() -> Path:
    """`JADWAL_DATA_DIR`, else `.data` in a checkout, else the user's data folder."""
    if chosen := os.environ.get("JADWAL_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    checkout = Path(__file__).resolve().parents[2]  # above scheduler/base
    if (checkout / "manage.py").is_file() and (checkout / "pyproject.toml").is_file():
        return checkout / ".data"
    return user_data_path("jadwal", appauthor=False)
