// What kernels.cu needs, in OpenCL 1.2. That has no warps, so a work-group plays one.

#define BLOCK 32
#define KERNEL __kernel __attribute__((reqd_work_group_size(BLOCK, 1, 1))) void
#define GLOBAL __global
#define SHARED __local
#define THREAD get_local_id(0)
#define ROW get_global_id(0)
#define SLICE get_group_id(1)
#define SLICES get_num_groups(1)
#define VOTING __local unsigned votes[BLOCK]
#define warp_ballot(vote) count_votes(votes, vote)
#define block_any(vote) count_votes(votes, vote)
#define block_barrier() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define atomicOr atomic_or
#define atomicAnd atomic_and

unsigned count_votes(__local unsigned *votes, unsigned vote) {
  votes[THREAD] = vote << THREAD;
  block_barrier();
  unsigned all = 0;
  for (int lane = 0; lane < BLOCK; lane++) all |= votes[lane];
  block_barrier();
  return all;
}
