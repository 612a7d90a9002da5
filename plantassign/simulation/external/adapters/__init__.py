"""Adapters that time tasks with an FMU, a workbook or SuperPro Designer, as a mapping file says."""
