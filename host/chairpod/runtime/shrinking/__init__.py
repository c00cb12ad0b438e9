"""The text that is compiled for a pod: the same program in less heap. See docs/architecture.md."""

from collections.abc import Mapping

from chairpod.runtime.shrinking.linking import linked
from chairpod.runtime.shrinking.names import announced
from chairpod.runtime.shrinking.stripping import stripped


def shrunk(sources: Mapping[str, str]) -> dict[str, str]:
    """Texts by their path on the pod. They must be the whole program."""
    return {path: announced(text) for path, text in linked(stripped(sources)).items()}
