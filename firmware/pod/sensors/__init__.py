"""Sources: each reads one sensor through its driver, keeps its time and feeds a role."""


class Source:
    """When a method raises OSError, the loop logs a fault and a gap, and retries `start`."""

    part = "imu"
    """One of `podwire.common.PARTS`."""

    def start(self) -> None:
        """Find and configure the sensor. May allocate."""

    def poll(self) -> bool:
        """The sampling path: take a few batches, without allocating. True if there may be more."""
        return False

    def drain(self) -> None:
        """Take what is left, even if it is less than a batch."""

    def checkpoint(self) -> None:
        """A commit is about to be made: log how far any open gap has come."""

    def stirred(self) -> bool:
        """Glance at the sensor, dozing or not. False only if it has nothing worth sampling."""
        return True

    def doze(self) -> None:
        """No source has stirred for a while: let `poll` do nothing until `wake`."""

    def wake(self) -> None:
        """Sample again. The time since `doze` is no gap, since nothing happened in it."""
