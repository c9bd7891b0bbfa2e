"""The words in which a figure or a promise is judged. A reader of reports needs no more."""

from typing import Literal

Verdict = Literal["agrees", "disagrees", "too-few-events", "no-model", "approximate"]
Standing = Literal["missed", "undecided", "kept"]
Basis = Literal["measured", "predicted", "both"]
