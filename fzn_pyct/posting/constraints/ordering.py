"""Lexicographic order and value precedence."""

from fzn_pyct.engine.variable import IntVar
from fzn_pyct.posting.poster import Poster
from fzn_pyct.posting.registry import DOMAIN, PARTIAL, constraint
from fzn_pyct.propagators.ordering import Lexicographic, Precede, PrecedeChain


@constraint("pyct_lex_lesseq_int", "var int[], var int[]", DOMAIN)
@constraint("pyct_lex_lesseq_bool", "var bool[], var bool[]", DOMAIN)
def lex_order(post: Poster, x: list[IntVar], y: list[IntVar], strict: bool = False) -> None:
    """A proper prefix comes first."""
    pairs = [(a, b) for a, b in zip(x, y, strict=False) if a is not b]
    variables = post.distinct(variable for pair in pairs for variable in pair)
    strict = strict if len(x) == len(y) else len(x) > len(y)
    Lexicographic(post.engine, variables[0::2], variables[1::2], strict)


@constraint("pyct_lex_less_int", "var int[], var int[]", DOMAIN)
@constraint("pyct_lex_less_bool", "var bool[], var bool[]", DOMAIN)
def strict_lex_order(post: Poster, x: list[IntVar], y: list[IntVar]) -> None:
    lex_order(post, x, y, strict=True)


@constraint("pyct_value_precede", "int, int, var int[]", DOMAIN)
def value_precede(post: Poster, earlier: int, later: int, x: list[IntVar]) -> None:
    if earlier == later:
        for variable in x:
            variable.exclude(later, later)
    else:
        # A variable's second place adds nothing: its first one is earlier.
        Precede(post.engine, earlier, later, list(dict.fromkeys(x)))


@constraint("pyct_seq_precede_chain", "var int[]", PARTIAL)
def precede_chain(post: Poster, x: list[IntVar]) -> None:
    PrecedeChain(post.engine, list(dict.fromkeys(x)))
