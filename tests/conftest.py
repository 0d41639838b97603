import gc
import os

from yardsim.garbage import OBJECTS_BETWEEN_COLLECTIONS

# As the yardsim command does. With Python's own setting, the collector takes a seventh of the tests' time.
gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    gc.freeze()
