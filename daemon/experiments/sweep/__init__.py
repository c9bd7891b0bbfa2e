"""A grid of scenario values and seeds, run on local processes or on a Dask cluster.

`execution` runs a `grid` as `tasks`, `local` or on a `cluster`, and keeps each run in a `folder`.
`results` and `summary` make the rows in `entries`, which `text`, `files` and `plots` show.
"""
