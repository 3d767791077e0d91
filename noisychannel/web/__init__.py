"""The workbench: a page and JSON routes over the public API, with no modelling of their own."""
