"""How a table writes its numbers: with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from gmplsd.topology.formats.draft import Draft, Numeral
from gmplsd.topology.names import sample

_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}(?!\d)[^.,]*")


class Notation:
    """The marks in a draft's numbers. The clear ones explain its `1.234` and `1,234`."""

    def __init__(self, draft: Draft, values: Iterable[object]) -> None:
        typed = [] if draft.separator is None else [v for v in values if type(v) is str]
        unclear = [text for text in typed if _THOUSANDS.fullmatch(text)]
        marks = {
            found[-1]
            for text in typed
            if (found := re.findall("[.,]", text)) and not _THOUSANDS.fullmatch(text)
        }
        self._thousands = ""
        self.decimal_comma = draft.separator == ";"
        if len(marks) == 1:
            self.decimal_comma = marks == {","}
            self._thousands = "." if self.decimal_comma else ","
        elif self.decimal_comma and unclear:
            draft.warnings.append(
                f"the mark is taken as decimal, not thousands, in {sample(unclear)}"
            )

    def plain(self, value: object) -> str:
        """A value as text, without a mark of thousands that could be misread."""
        text = str(value).strip()
        if self._thousands and not isinstance(value, Numeral) and _THOUSANDS.fullmatch(text):
            return text.replace(self._thousands, "")
        return text
