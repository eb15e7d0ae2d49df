"""A compiled driver for the LALR tables that Lark builds from a grammar.

It gives what `Lark(grammar, parser="lalr", transformer=actions)` gives, many times faster.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import lark
import numpy as np
from cython import NULL, cast, cclass, cfunc, declare, final, pointer, struct
from cython.cimports.cpython.ref import PyObject
from cython.cimports.fzn_pyct.engine.memory import data_of
from cython.cimports.fzn_pyct.engine.words import i64
from cython.cimports.fzn_pyct.flatzinc.scanner import END, FIRST_LITERAL, Scanner
from cython.cimports.fzn_pyct.flatzinc.vectorcall import call_with
from lark.parsers.lalr_analysis import Shift as LarkShift

from fzn_pyct.errors import InputError
from fzn_pyct.flatzinc.scanner import PATTERN_TERMINALS
from fzn_pyct.limits import DEEPEST_NESTING

TOKENS_PER_CHECKPOINT = declare(i64, 4096)
STACK_ROOM = declare(i64, 8 * DEEPEST_NESTING + 64)  # lists are left-recursive

# A rule: the symbol it makes, its length, and a bit for each child that its action is given.
Rule = struct(symbol=i64, length=i64, kept=i64)


def load_grammar(name: str, **options: Any) -> lark.Lark:
    path = Path(__file__).with_name(name)
    return lark.Lark.open(str(path), parser="lalr", lexer="basic", **options)


@final
@cclass
class Driver:
    literals: list
    symbol_names: list
    terminal_count: i64
    symbol_count: i64
    table: object  # by state and symbol: 0 is an error, n > 0 goes to state n - 1, -n is rule n - 1
    rules: object
    action_names: list
    start_state: i64
    end_state: i64

    def __init__(self, grammar: str) -> None:
        parser: Any = load_grammar(grammar)
        tables = parser.parser.parser._parse_table
        literals = [t for t in parser.terminals if t.pattern.type == "str"]
        self.literals = [terminal.pattern.value for terminal in literals]
        names = [*PATTERN_TERMINALS, *[terminal.name for terminal in literals]]
        self.terminal_count = len(names)
        names += sorted({str(rule.origin.name) for rule in parser.rules})
        self.symbol_count = len(names)
        self.symbol_names = ["the end of the file", "a name", "an integer", "a float", "a string"]
        self.symbol_names += ["an array", "an array", *[f"'{text}'" for text in self.literals]]
        symbols = {name: number for number, name in enumerate(names)}
        rule_numbers = {rule: number for number, rule in enumerate(parser.rules)}
        self.table = np.zeros((len(tables.states), self.symbol_count), np.int64)
        for state, row in tables.states.items():
            for name, (move, target) in row.items():
                entry = target + 1 if move is LarkShift else -1 - rule_numbers[target]
                self.table[state, symbols[name]] = entry
        rules = [(symbols[r.origin.name], len(r.expansion), _kept(r)) for r in parser.rules]
        self.rules = np.array(rules, np.int64)
        self.action_names = [rule.alias for rule in parser.rules]
        self.start_state = tables.start_states["start"]
        self.end_state = tables.end_states["start"]

    def parse(self, data: bytes, actions: Any, checkpoint: Callable[[], None]) -> Any:
        scanner: Scanner = Scanner(data, self.literals)
        callbacks = [name and getattr(actions, str(name)) for name in self.action_names]
        try:
            return self.drive(scanner, callbacks, checkpoint)
        except InputError as error:
            error.line = error.line or scanner.line
            raise

    @cfunc
    def drive(self, scanner: Scanner, callbacks: list, checkpoint: Any) -> Any:
        table = cast(pointer[i64], data_of(self.table))
        rules = cast(pointer[Rule], data_of(self.rules))
        state_array = np.zeros(STACK_ROOM, np.int64)
        states = cast(pointer[i64], data_of(state_array))
        values: list = [None] * STACK_ROOM
        children = declare(pointer[PyObject][16])
        top: i64 = 0
        states[0] = self.start_state
        tokens: i64 = 0
        line: i64 = 1  # of the last token taken
        terminal = scanner.advance()
        while True:
            entry = table[states[top] * self.symbol_count + terminal]
            if entry > 0:
                top += 1
                states[top] = entry - 1
                if scanner.line != line or tokens == 0:
                    line = scanner.line
                    line_value = cast(object, line)
                values[top] = scanner.value if terminal < FIRST_LITERAL else line_value
                tokens += 1
                if tokens % TOKENS_PER_CHECKPOINT == 0:
                    checkpoint()
                if top > STACK_ROOM - 8:
                    raise InputError("the item is nested too deeply")
                terminal = scanner.advance()
                continue
            if entry == 0:
                raise self.syntax_error(scanner, states[top], terminal, line)
            rule = rules[-1 - entry]
            top -= rule.length - 1
            count: i64 = 0
            for k in range(rule.length):
                children[count] = cast(pointer[PyObject], values[top + k])
                count += rule.kept >> k & 1
            callback = callbacks[-1 - entry]
            if callback is None:
                values[top] = cast(object, children[0])
            else:
                try:
                    values[top] = call_with(callback, children, count, NULL)
                except InputError as error:
                    error.line = error.line or line
                    raise
            states[top] = table[states[top - 1] * self.symbol_count + rule.symbol] - 1
            if states[top] == self.end_state:
                return values[top]

    @cfunc
    def syntax_error(self, scanner: Scanner, state: i64, terminal: i64, line: i64) -> Any:
        allowed = np.flatnonzero(self.table[state, : self.terminal_count])
        names = list(dict.fromkeys([self.symbol_names[t] for t in allowed]))
        if terminal == END:
            lacking = "has no solve item" if "'solve'" in names else "ends in the middle of an item"
            return InputError(f"the file {lacking}; is it cut off?", line)
        expected = f"; expected {' or '.join(names)}" if len(names) <= 6 else ""
        return InputError(f"syntax error at '{scanner.spelling()[:40]}'{expected}", scanner.line)


def _kept(rule: Any) -> int:
    return sum(
        1 << k
        for k, symbol in enumerate(rule.expansion)
        if not getattr(symbol, "filter_out", False)
    )
