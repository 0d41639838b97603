import gc

from yardsim.garbage import OBJECTS_BETWEEN_COLLECTIONS

# As the yardsim command does. With Python's own setting, the collector takes a seventh of the tests' time.
gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)


def pytest_collection_finish():
    gc.freeze()
