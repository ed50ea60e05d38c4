"""The ITC-2007 curriculum instances, beside the best published means for the competition's time."""

from benchmarks.tables.lectures import print_table

if __name__ == "__main__":
    print_table(__doc__, 60, 2, {"best_timed_mean": "Best timed mean"})
