"""Tests of a whole pod, which by default is the emulated one. `--pod PORT` names a real one.

They leave a real pod's log and settings as they were, but its logging pauses during the bench.
"""

from contextlib import ExitStack

import pytest

from chairpod.device import connect
from chairpod.device.sim import still_job, virtual_pod


@pytest.fixture(scope="module")
def pod(request):
    with ExitStack() as stack:
        port = request.config.getoption("--pod")
        if not port:
            request.getfixturevalue("rig")
            port = stack.enter_context(virtual_pod(still_job("wheel"), "cortex-m0")).port
        yield stack.enter_context(connect(port))
