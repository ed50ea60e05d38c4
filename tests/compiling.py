"""Compiles the kernels as the tests use them, those of lectures and of exams side by side."""

from concurrent.futures import ProcessPoolExecutor

import tests.settings  # noqa: F401


def lectures():
    from scheduler.lectures import board, search

    search.compile_kernels()
    board.compile_board()


def exams():
    from scheduler.exams import search

    search.compile_kernels()


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for job in (pool.submit(lectures), pool.submit(exams)):
            job.result()
