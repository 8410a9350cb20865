"""Reads planners' spreadsheets in four stages, with plain data between them.

cells: a file becomes Sheets. layout: those become Tables. classify: each becomes a Part, whose
columns have roles. assemble: the parts become a Problem. reader.py runs them in turn.
"""
