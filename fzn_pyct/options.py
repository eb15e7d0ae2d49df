"""The settings of a run; `solve` documents them."""

from dataclasses import dataclass

GPU_MODES = ("uf", "u", "f", "adaptive")
GPU_BACKENDS = ("auto", "cuda", "opencl", "off")
TABLE_ALGORITHMS = ("auto", "ct")
MOST_THREADS = 1024


@dataclass(frozen=True, kw_only=True)
class Options:
    all_solutions: bool = False
    intermediate: bool = False
    max_solutions: int | None = None
    free_search: bool = False
    seed: int = 0
    time_limit: float | None = None
    threads: int = 1
    cluster: str | None = None
    table_algorithm: str = "auto"
    gpu_mode: str = "uf"
    gpu_backend: str = "auto"
    gpu_device: int | None = None
    gpu_require: bool = False
    gpu_all: bool = False

    def __post_init__(self) -> None:
        for name, allowed in (
            ("table_algorithm", TABLE_ALGORITHMS),
            ("gpu_mode", GPU_MODES),
            ("gpu_backend", GPU_BACKENDS),
        ):
            if getattr(self, name) not in allowed:
                raise ValueError(f"{name} must be one of {', '.join(allowed)}")
        if not 1 <= self.threads <= MOST_THREADS:
            raise ValueError(f"threads must be between 1 and {MOST_THREADS}")
        for name, least in ("max_solutions", 1), ("time_limit", 0), ("gpu_device", 0):
            if getattr(self, name) is not None and not getattr(self, name) >= least:
                raise ValueError(f"{name} must be at least {least}")
        if self.gpu_require and self.gpu_backend == "off":
            raise ValueError("a GPU cannot be required while its back end is off")
