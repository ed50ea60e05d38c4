#!/usr/bin/env python3
"""Jadwal's commands. Once installed, this is `jadwal`."""

from timetabling.__main__ import main

if __name__ == "__main__":
    main()
