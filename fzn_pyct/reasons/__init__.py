"""The words in which a propagator explains itself.

There is one question: why can the constraint not hold? It is asked about the domains as they were
before some event. For a removal, the variable is also supposed to lie among the removed values, so
an explanation need not know what was pruned. It reads domains through history.pxd, which shows them
that way, and answers through atoms.pxd, which leaves out what the root or the supposition says.
"""
