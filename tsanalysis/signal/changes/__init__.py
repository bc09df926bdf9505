"""When the level, the swings or the rule of a series changed.

search   Splits the record again and again, and reports a `result`
split    One proposed change, with the interval of its date
steps    Is there a step in these values, or only wandering, a cycle or a smooth trend?
census   The clearest change in a few hundred values, from a step in the level and these two:
refits   Do two small rules fit better than they do in runs of the `unsplit` one?
strides  Is there a step in how far values lie from earlier ones?
blocks   The clearest change in a long record, from steps in the measures of its blocks
"""
