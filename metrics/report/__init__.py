"""The report of a run or a prediction, and the ways to show any result.

`assembly` makes a `result.Report` of the plain records in `entries`. `text` lays those out as
`blocks`, which `terminal` and `notebook` print; `page` is the whole web page.
"""
