// All the kernels, for CUDA and for OpenCL. Each takes two arrays of 32-bit words: `data`, which is
// uploaded once, and `packet`, whose front goes back and forth.
#include "dialect.cu"
#include "propagation.cu"
#include "search_domains.cu"
#include "search_constraints.cu"
#include "search_tables.cu"
#include "search.cu"
