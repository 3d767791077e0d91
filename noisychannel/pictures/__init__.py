"""Pictures as SVG text. The page, notebooks and the command line all show these same ones.

`links`, `grids`, `bars`, `curves` and `tiles` draw words and numbers. `results` chooses among them
for each of the API's results.
"""
