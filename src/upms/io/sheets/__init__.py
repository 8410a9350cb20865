"""Spreadsheets and CSV in stages: cells, then tables, then roles, then a Problem."""
