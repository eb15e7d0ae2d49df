"""Ends a fixpoint in which a few constraints move wide bounds a small step at a time.

The busy propagators give the linear rows that they imply, and elimination shows that those have no
integer solution. That covers rings of precedences, sums of unlike parity, and their mixtures.
"""
