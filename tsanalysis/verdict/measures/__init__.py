"""The named numbers that the calibration weighs.

views     The record, cleaned, at three scales of time and turn by turn
outline   Its spectrum, repeats, envelope and flaws
probes    What quick models and nearest neighbours make of each view
maps      What Gaussian-process maps make of a stretch of census size
orbits    The exponent from neighbours, and the regime
scales    The scales that they share
"""
