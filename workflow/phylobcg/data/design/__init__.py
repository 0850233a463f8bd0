"""A study's design: which samples depend on each other, and what the taxa are adjusted for.

`design.Design` describes it to the model and to the analyses. `adoption` first gives a data set the
subjects and times that its samples show but no flag names.
"""
