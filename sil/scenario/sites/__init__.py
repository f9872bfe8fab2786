"""Reads a list of ground sites from a table, a workbook or a map."""
