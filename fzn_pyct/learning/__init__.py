"""Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): a clause from each failure.

facts.py numbers the atoms that clauses speak of, clauses.py propagates those clauses, and
analysis.py makes them. search/backjumping.py is the search that uses all three.
"""
