# cython: boundscheck=False, wraparound=False
"""A compiled driver for the LALR tables that Lark builds from a grammar.

It gives what `Lark(grammar, parser="lalr", transformer=actions)` gives, many times faster.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from cython import NULL, cast, cclass, cfunc, declare, final, inline, pointer, short, struct
from cython.cimports.cpython.ref import PyObject
from cython.cimports.fzn_pyct.engine.memory import data_of
from cython.cimports.fzn_pyct.engine.words import i64
from cython.cimports.fzn_pyct.flatzinc.scanner import END, FIRST_LITERAL, Scanner
from cython.cimports.fzn_pyct.flatzinc.vectorcall import call_with

from fzn_pyct.errors import InputError
from fzn_pyct.flatzinc.grammars import tables_of
from fzn_pyct.limits import DEEPEST_NESTING

STACK_ROOM = declare(i64, 8 * DEEPEST_NESTING + 64)  # lists are left-recursive

# `kept` has a bit for each child that the rule's action is given.
Rule = struct(symbol=i64, length=i64, kept=i64, shortcut=i64)

# The commonest actions, which the driver does itself. They mean what CommonActions says.
SHORTCUTS = {None: 1, "same": 1, "nothing": 2, "empty": 3, "first": 4, "append": 5}


@final
@cclass
class Driver:
    literals: list
    symbol_names: list
    terminal_count: i64
    symbol_count: i64
    table: Any
    rules: Any
    action_names: list
    start_state: i64
    end_state: i64

    def __init__(self, grammar: str) -> None:
        tables = tables_of(grammar)
        self.literals = tables.literals
        self.terminal_count = FIRST_LITERAL + len(self.literals)
        self.symbol_names = ["the end of the file", "a name", "an integer", "a float", "a string"]
        self.symbol_names += ["an array", "an array", *[f"'{text}'" for text in self.literals]]
        self.table = np.array(tables.moves, np.int16)
        self.symbol_count = self.table.shape[1]
        shortcuts = [SHORTCUTS.get(name, 0) for name in tables.actions]
        self.rules = np.column_stack([tables.rules, shortcuts])
        self.action_names = tables.actions
        self.start_state = tables.start_state
        self.end_state = tables.end_state

    def parse(self, data: bytes, actions: Any, checkpoint: Callable[[], None]) -> Any:
        scanner: Scanner = Scanner(data, self.literals)
        callbacks = [name and getattr(actions, name) for name in self.action_names]
        try:
            return self.drive(scanner, callbacks, checkpoint)
        except InputError as error:
            error.line = error.line or scanner.line
            raise

    @cfunc
    def drive(self, scanner: Scanner, callbacks: list, checkpoint: Any) -> Any:
        table = cast(pointer[short], data_of(self.table))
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
                if tokens & 4095 == 0:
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
            if rule.shortcut:
                values[top] = take_shortcut(rule.shortcut, children)
            else:
                try:
                    values[top] = call_with(callbacks[-1 - entry], children, count, NULL)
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
        if terminal == END or (scanner.position == scanner.size and scanner.nesting):
            lacking = "has no solve item" if "'solve'" in names else "ends in the middle of an item"
            return InputError(f"the file {lacking}; is it cut off?", line)
        expected = f"; expected {' or '.join(names)}" if len(names) <= 6 else ""
        return InputError(f"syntax error at '{scanner.spelling()[:40]}'{expected}", scanner.line)


@cfunc
@inline
def take_shortcut(shortcut: i64, children: pointer[pointer[PyObject]]) -> Any:
    if shortcut == 2:
        return None
    if shortcut == 3:
        return []
    first = cast(object, children[0])
    if shortcut == 5:
        cast(list, first).append(cast(object, children[1]))
    return [first] if shortcut == 4 else first
