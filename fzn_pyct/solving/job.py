"""The worker's side of a run: read, post, search."""

from functools import partial
from pathlib import Path

from fzn_pyct.flatzinc.reader import read, read_file
from fzn_pyct.model import Model
from fzn_pyct.posting.instance import post_model
from fzn_pyct.posting.table_builder import SharedTables
from fzn_pyct.search.governor import Exchange, Governor
from fzn_pyct.search.strategy import Strategy
from fzn_pyct.solving.board import Board
from fzn_pyct.solving.cores import find_core
from fzn_pyct.solving.meter import Meter
from fzn_pyct.solving.threads import search_in_threads

LARGE_MODEL = 20_000  # variables and constraints


def work(board: Board, source: Model | Path | bytes | None, started: float) -> None:
    if isinstance(source, Model):
        model = source
    elif isinstance(source, bytes):
        model = read(source, "<text>", board.checkpoint)
    else:
        model = read_file(source, board.checkpoint)
    board.expect(model)
    options = board.options
    tables = SharedTables(options, board.warn)
    meter = Meter(started, tables)
    board.statistics = meter.read
    board.find_core = partial(find_core, board, model)
    exchange = Exchange() if options.threads > 1 else None

    def prepare(worker: int) -> Strategy:
        engine, plan = post_model(model, tables, board.signals, board.checkpoint)
        governor = Governor(options.learning, exchange)
        seed = options.seed + worker
        strategy = Strategy(engine, plan, options.free_search, seed, board.limit > 1, governor)
        meter.watch(strategy)
        return strategy

    try:
        if options.cluster is not None:
            from fzn_pyct.solving.cluster import search_on_cluster

            search_on_cluster(board, model, meter)
        elif options.threads > 1:
            search_in_threads(board, prepare, meter)
        else:
            board.conclude(prepare(0).solve(board))
    finally:
        del board.find_core  # a cycle would keep the model
        held = meter.freeze()
        tables.close()
    if sum(s.engine.variable_count for s in held) + len(model.constraints) > LARGE_MODEL:
        board.linger()
