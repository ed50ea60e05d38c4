"""The real settings, on a data folder of the tests' own, with array bounds checked in kernels."""

import os
from pathlib import Path

from tests.needs import POSTGRES_URL

os.environ["JADWAL_DATA_DIR"] = str(Path(__file__).parent.parent / ".data" / "tests")
os.environ["REDIS_URL"] = os.environ["EMAIL_URL"] = ""
os.environ["DATABASE_URL"] = POSTGRES_URL if os.environ.get("JADWAL_TEST_ON") == "postgres" else ""
os.environ["NUMBA_BOUNDSCHECK"] = "1"

from timetabling.settings import *  # noqa: F403
from timetabling.settings import DATA_DIR, DATABASES

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, because workers' threads have connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / f"test-{os.getpid()}.sqlite3")}
else:
    DATABASES["default"]["TEST"] = {"NAME": f"jadwal_test_{os.getpid()}"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
SESSION_COOKIE_AGE = 100 * 365 * 24 * 3600  # tests set the clock
WHITENOISE_AUTOREFRESH = True  # or each client would first list every static file
