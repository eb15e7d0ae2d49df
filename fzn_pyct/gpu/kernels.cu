// Table propagation with a thread for each row. CUDA, and OpenCL under prelude.cl.
//
// cells   pitch rows for each column, column after column. A cell is the number of its value's bit
//         in `values`, so one relation serves every constraint and no kernel needs an offset.
// packet  all that one propagation sends and gets back, in 32-bit words:
//           0          pairs (column, its first word in `values`): the changed, then the open ones
//           live_at    a bit for each row, zero from the last row up to pitch
//           values_at  the domains of the listed columns

#ifndef __OPENCL_VERSION__
#define BLOCK 256
#define KERNEL extern "C" __global__ __launch_bounds__(BLOCK) void
#define GLOBAL
#define SHARED __shared__
#define THREAD threadIdx.x
#define ROW (blockIdx.x * BLOCK + threadIdx.x)
#define SLICE blockIdx.y
#define SLICES gridDim.y
#define VOTING
#define warp_ballot(vote) __ballot_sync(0xffffffffu, vote)
#define block_any(vote) __syncthreads_or(vote)
#define block_barrier() __syncthreads()
#endif

#define PARAMETERS                                                                        \
  GLOBAL const unsigned *cells, GLOBAL unsigned *packet, unsigned pitch, unsigned live_at, \
      unsigned values_at, unsigned first, unsigned end

// Clears the bit of each row that has, in one of columns first..end, a value outside the domain.
KERNEL update_rows(PARAMETERS) {
  VOTING;
  GLOBAL unsigned *live = packet + live_at;
  GLOBAL const unsigned *values = packet + values_at;
  unsigned row = ROW;
  unsigned alive = live[row / 32] >> (row % 32) & 1;
  unsigned survivors = warp_ballot(alive);
  for (unsigned k = first; k < end && survivors; k++) {
    if (alive) {
      unsigned cell = cells[(size_t)packet[2 * k] * pitch + row];
      alive = values[cell / 32] >> (cell % 32) & 1;
    }
    survivors = warp_ballot(alive);
  }
  if (row % 32 == 0) live[row / 32] = survivors;
}

// Clears the bit of each value that a live row has in columns first..end. The rest have no support.
KERNEL filter_values(PARAMETERS) {
  VOTING;
  // Many rows have the same few values, so a block gathers a column's first words on chip.
  SHARED unsigned found[BLOCK];
  GLOBAL unsigned *values = packet + values_at;
  unsigned row = ROW;
  unsigned alive = packet[live_at + row / 32] >> (row % 32) & 1;
  if (!block_any(alive)) return;
  for (unsigned k = first + SLICE; k < end; k += SLICES) {
    unsigned first_word = packet[2 * k + 1];
    found[THREAD] = 0;
    block_barrier();
    if (alive) {
      unsigned cell = cells[(size_t)packet[2 * k] * pitch + row];
      unsigned word = cell / 32 - first_word, bit = 1u << (cell % 32);
      if (word < BLOCK) atomicOr(found + word, bit);
      else atomicAnd(values + cell / 32, ~bit);
    }
    block_barrier();
    if (found[THREAD]) atomicAnd(values + first_word + THREAD, ~found[THREAD]);
  }
}
