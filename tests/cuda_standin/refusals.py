"""Misuse the stand-in through PyCUDA, and print the name of each misuse that it refuses."""

import numpy as np
import pycuda.driver as driver

from fzn_pyct.gpu.cuda import Cuda


def attempt(name, action):
    try:
        action()
    except driver.Error:
        print(name)


backend = Cuda(0)
attempt("no context", lambda: driver.mem_alloc(16))
with backend.current():
    memory = driver.mem_alloc(4096)
    kernel = backend.kernels["update_rows"]
    arguments = int(memory), int(memory), 256, 0, 8, 0, 0
    attempt("a right launch", lambda: kernel.prepared_call((1, 1), (256, 1, 1), *arguments))
    attempt("long copy", lambda: driver.memcpy_htod(memory, np.zeros(4097, np.uint8)))
    attempt("empty grid", lambda: kernel.prepared_call((0, 1), (256, 1, 1), *arguments))
    attempt("large block", lambda: kernel.prepared_call((1, 1), (512, 1, 1), *arguments))
    kernel.prepare("PPIIII")
    attempt("short arguments", lambda: kernel.prepared_call((1, 1), (256, 1, 1), *arguments[:-1]))
    memory.free()
kernel = None
backend.close()
