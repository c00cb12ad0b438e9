import zipfile

import pytest

from chairpod.readers import read_trace


@pytest.fixture
def read(tmp_path):
    """Save text, bytes or a dict of zip members under a name that tells nothing, and read it."""

    def save_and_read(content, *columns, name="recording"):
        path = tmp_path / name
        if isinstance(content, dict):
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                for member, data in content.items():
                    archive.writestr(member, data)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_trace(path, columns=columns)

    return save_and_read
