"""Charts and the HTML report.

`from_lake` and `from_cycles` fill a `Channel` with small tables, `charts` draws them, and `page`
puts them in one file, below the inspection plan of `decision`.
"""
