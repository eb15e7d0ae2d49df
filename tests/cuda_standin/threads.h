// Runs CUDA kernels on the host: a fiber for each thread of a block, so that barriers and warp
// votes wait for the other threads as they do on a device.
#pragma once
#include <setjmp.h>
#include <ucontext.h>

#include <cstddef>
#include <functional>
#include <vector>

#define __global__
#define __launch_bounds__(threads)
#define __shared__ static

struct Dim { unsigned x, y, z; };
static Dim threadIdx, blockIdx, gridDim;

namespace threads {

enum State { RUNNABLE, AT_BARRIER, AT_VOTE, FINISHED };
struct Fiber {
  jmp_buf resume;
  State state;
  unsigned vote, answer;
  std::vector<char> stack;
};

constexpr unsigned MOST = 1024, WARP = 32;
static Fiber fibers[MOST];
static jmp_buf scheduler;
static std::function<void()> kernel;

inline unsigned wait(State state, unsigned vote) {
  Fiber &self = fibers[threadIdx.x];
  self.state = state;
  self.vote = vote != 0;
  if (!_setjmp(self.resume)) _longjmp(scheduler, 1);
  return fibers[threadIdx.x].answer;
}

inline void run_kernels() {
  for (;;) {
    kernel();
    wait(FINISHED, 0);
  }
}

inline void resume(unsigned thread) {
  threadIdx = {thread, 0, 0};
  if (_setjmp(scheduler)) return;
  Fiber &fiber = fibers[thread];
  if (!fiber.stack.empty()) _longjmp(fiber.resume, 1);
  fiber.stack.resize(1 << 16);
  static ucontext_t start;
  getcontext(&start);
  start.uc_stack = {fiber.stack.data(), 0, fiber.stack.size()};
  makecontext(&start, run_kernels, 0);
  setcontext(&start);
}

// Lets threads first..end go on if all of them wait in `state`.
inline bool release(unsigned first, unsigned end, State state) {
  unsigned answer = 0;
  for (unsigned t = first; t < end; t++) {
    if (fibers[t].state != state) return false;
    answer |= fibers[t].vote << (state == AT_VOTE ? t % WARP : 0);
  }
  for (unsigned t = first; t < end; t++) fibers[t].state = RUNNABLE, fibers[t].answer = answer;
  return true;
}

// False if some threads wait for others that never come. Blocks alternate the order of their
// threads, so that code which counts on one order gives wrong results.
inline bool run_block(unsigned size) {
  static bool backwards;
  backwards = !backwards;
  for (unsigned t = 0; t < size; t++) fibers[t].state = RUNNABLE;
  for (bool progress = true; progress;) {
    for (unsigned k = 0; k < size; k++) {
      unsigned t = backwards ? size - 1 - k : k;
      if (fibers[t].state == RUNNABLE) resume(t);
    }
    progress = release(0, size, AT_BARRIER);
    for (unsigned t = 0; t + WARP <= size; t += WARP) progress |= release(t, t + WARP, AT_VOTE);
  }
  return release(0, size, FINISHED);
}

}  // namespace threads

inline void __syncthreads() { threads::wait(threads::AT_BARRIER, 0); }
inline int __syncthreads_or(int vote) { return threads::wait(threads::AT_BARRIER, vote); }
inline unsigned __ballot_sync(unsigned, int vote) { return threads::wait(threads::AT_VOTE, vote); }
inline void atomicOr(unsigned *word, unsigned bits) { *word |= bits; }
inline void atomicAnd(unsigned *word, unsigned bits) { *word &= bits; }
