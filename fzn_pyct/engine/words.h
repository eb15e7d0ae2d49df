/* Word-level primitives that Cython cannot spell: bit scans, 128-bit sums, atomics. */
#ifndef PYCT_WORDS_H
#define PYCT_WORDS_H
#include <stdint.h>

#define PYCT_ALL (~(uint64_t)0)
#define PYCT_LIMIT ((int64_t)0x3FFFFFFFFFFFFFFF)

/* AddressSanitizer sees an overrun only if each allocation is a block of its own. */
#ifdef __SANITIZE_ADDRESS__
#define PYCT_ARENA_BLOCK 1
#else
#define PYCT_ARENA_BLOCK (1 << 18)
#endif

static inline int64_t popcount(uint64_t w) { return __builtin_popcountll(w); }
static inline int64_t lowest_bit(uint64_t w) { return __builtin_ctzll(w); }
static inline int64_t highest_bit(uint64_t w) { return 63 - __builtin_clzll(w); }
static inline uint64_t bit_of(int64_t v) { return (uint64_t)1 << (v & 63); }
static inline uint64_t bits_from(int64_t v) { return PYCT_ALL << (v & 63); }
static inline uint64_t bits_to(int64_t v) { return PYCT_ALL >> (63 - (v & 63)); }
static inline uint64_t rotated(uint64_t w, int64_t up) { return w << (up & 63) | w >> (-up & 63); }
static inline __int128 wide_product(int64_t a, int64_t b) { return (__int128)a * b; }

static inline int64_t shared_load(const int64_t *cell) {
  return __atomic_load_n(cell, __ATOMIC_RELAXED);
}
#endif
