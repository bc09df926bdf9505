"""Every way to find a period. Each answers its own question.

cycle      What is the period, is it more than red noise, and does it keep time? The one answer that reports give,
           from the modules in `detection/`.
lines      Which frequency has the most power?
harmonics  Which sum of sinusoids keeps time over the whole record?
folding    At which frequency do the values fall on one curve, of any shape?
repeats    After which lag does the series match itself, exactly or nearly?
rhythm     Which cycle does it follow, however the timing wobbles, and are there several?
swings     How often does it rise and fall, however irregularly?
seasons    What does the calendar suggest?
"""
