"""The aggregates of cycles from which queries answer.

A roll-up holds the cycles that close within a day. Queries add the few that span days themselves.
To add one, write sql/rollups/NAME.sql, which defines its rows, and NAME.py here with a `ROLLUP`
class. Counting, publishing, repair, migration and the SQL source follow from those two files.
"""
