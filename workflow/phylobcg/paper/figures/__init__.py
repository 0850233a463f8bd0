"""The figures and the table of the paper, and those of the calibration study.

Each `*_figure` function returns a figure and the numbers drawn in it, for `saving.save_as`.
"""
