/* Word-level primitives that Cython cannot spell: bit scans, 128-bit sums, atomics, AVX2. */
#ifndef PYCT_WORDS_H
#define PYCT_WORDS_H
#include <stdint.h>

#define PYCT_ALL (~(uint64_t)0)
#define PYCT_LIMIT ((int64_t)0x3FFFFFFFFFFFFFFF)

static inline int64_t popcount(uint64_t w) { return __builtin_popcountll(w); }
static inline int64_t lowest_bit(uint64_t w) { return __builtin_ctzll(w); }
static inline int64_t highest_bit(uint64_t w) { return 63 - __builtin_clzll(w); }
static inline uint64_t bit_of(int64_t v) { return (uint64_t)1 << (v & 63); }
static inline uint64_t bits_from(int64_t v) { return PYCT_ALL << (v & 63); }
static inline uint64_t bits_to(int64_t v) { return PYCT_ALL >> (63 - (v & 63)); }
static inline __int128 wide_product(int64_t a, int64_t b) { return (__int128)a * b; }

static inline int64_t shared_load(const int64_t *cell) {
  return __atomic_load_n(cell, __ATOMIC_RELAXED);
}

/* `matrix` has a line of `stride` words (a multiple of 4) for each bit of `chosen`. */

/* total |= every chosen line. */
static inline void unite_portable(uint64_t *total, const uint64_t *matrix, int64_t stride,
                                  uint64_t chosen) {
  for (; chosen; chosen &= chosen - 1) {
    const uint64_t *line = matrix + lowest_bit(chosen) * stride;
    for (int64_t i = 0; i < stride; i++) total[i] |= line[i];
  }
}

/* The chosen lines that share a bit with `words`. */
static inline uint64_t meeting_portable(const uint64_t *words, const uint64_t *matrix,
                                        int64_t stride, uint64_t chosen) {
  uint64_t met = 0;
  for (; chosen; chosen &= chosen - 1) {
    const uint64_t *line = matrix + lowest_bit(chosen) * stride;
    uint64_t common = 0;
    for (int64_t i = 0; i < stride; i++) common |= words[i] & line[i];
    met |= chosen & -chosen & -(uint64_t)(common != 0);
  }
  return met;
}

#if defined(__x86_64__)
#include <immintrin.h>
#define PYCT_AVX2 __attribute__((target("avx2"), unused)) static
#define PYCT_LOAD(p) _mm256_loadu_si256((const __m256i *)(p))

static inline int has_avx2(void) { return __builtin_cpu_supports("avx2"); }

PYCT_AVX2 void unite_avx2(uint64_t *total, const uint64_t *matrix, int64_t stride,
                          uint64_t chosen) {
  int64_t i = 0;
  for (; i + 8 <= stride; i += 8) {
    __m256i low = PYCT_LOAD(total + i), high = PYCT_LOAD(total + i + 4);
    for (uint64_t rest = chosen; rest; rest &= rest - 1) {
      const uint64_t *line = matrix + lowest_bit(rest) * stride + i;
      low |= PYCT_LOAD(line), high |= PYCT_LOAD(line + 4);
    }
    _mm256_storeu_si256((__m256i *)(total + i), low);
    _mm256_storeu_si256((__m256i *)(total + i + 4), high);
  }
  if (i < stride) {
    __m256i sum = PYCT_LOAD(total + i);
    for (; chosen; chosen &= chosen - 1) sum |= PYCT_LOAD(matrix + lowest_bit(chosen) * stride + i);
    _mm256_storeu_si256((__m256i *)(total + i), sum);
  }
}

PYCT_AVX2 uint64_t meeting_avx2(const uint64_t *words, const uint64_t *matrix, int64_t stride,
                                uint64_t chosen) {
  uint64_t met = 0;
  for (; chosen; chosen &= chosen - 1) {
    const uint64_t *line = matrix + lowest_bit(chosen) * stride;
    __m256i common = PYCT_LOAD(words) & PYCT_LOAD(line);
    for (int64_t i = 4; i < stride; i += 4) common |= PYCT_LOAD(words + i) & PYCT_LOAD(line + i);
    met |= chosen & -chosen & -(uint64_t)!_mm256_testz_si256(common, common);
  }
  return met;
}
#else
static inline int has_avx2(void) { return 0; }
#define unite_avx2 unite_portable
#define meeting_avx2 meeting_portable
#endif

static inline void unite_lines(int avx2, uint64_t *total, const uint64_t *matrix, int64_t stride,
                               uint64_t chosen) {
  if (avx2) unite_avx2(total, matrix, stride, chosen);
  else unite_portable(total, matrix, stride, chosen);
}

static inline uint64_t meeting_lines(int avx2, const uint64_t *words, const uint64_t *matrix,
                                     int64_t stride, uint64_t chosen) {
  return avx2 ? meeting_avx2(words, matrix, stride, chosen)
              : meeting_portable(words, matrix, stride, chosen);
}
#endif
