/* Word-level primitives that Cython cannot spell: bit scans, 128-bit sums, atomics, AVX2. */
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
static inline __int128 wide_product(int64_t a, int64_t b) { return (__int128)a * b; }

static inline int64_t shared_load(const int64_t *cell) {
  return __atomic_load_n(cell, __ATOMIC_RELAXED);
}

/* total |= each chosen line of the matrix. A line has `stride` words, a multiple of 4. */
static inline void unite_portable(uint64_t *total, const uint64_t *matrix, int64_t stride,
                                  uint64_t chosen) {
  for (; chosen; chosen &= chosen - 1) {
    const uint64_t *line = matrix + lowest_bit(chosen) * stride;
    for (int64_t i = 0; i < stride; i++) total[i] |= line[i];
  }
}

/* Copy to `kept` the rows, of `width` words each, that have no bit outside `allowed`, and OR them
   into `seen`. Returns how many. `width` is 1 or a multiple of 4; `kept` has 4 words to spare. */
static inline int64_t sift_portable(const uint64_t *rows, int64_t count, int64_t width,
                                    const uint64_t *allowed, uint64_t *kept, uint64_t *seen) {
  int64_t survivors = 0;
  for (const uint64_t *end = rows + count * width; rows < end; rows += width) {
    uint64_t outside = 0;
    for (int64_t i = 0; i < width; i++) outside |= rows[i] & ~allowed[i];
    for (int64_t i = 0; i < width; i++) {
      kept[survivors * width + i] = rows[i];
      seen[i] |= rows[i] & -(uint64_t)!outside;
    }
    survivors += !outside;
  }
  return survivors;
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

/* Four rows of one word at a time. */
PYCT_AVX2 int64_t sift_narrow_avx2(const uint64_t *rows, int64_t count, const uint64_t *allowed,
                                   uint64_t *kept, uint64_t *seen) {
  /* For each set of surviving lanes, a byte for each 32-bit half that moves to the front. */
  static const uint64_t packings[16] = {
      0,      0x0100,     0x0302,     0x03020100,     0x0504,     0x05040100,
      0x05040302, 0x050403020100, 0x0706, 0x07060100, 0x07060302, 0x070603020100,
      0x07060504, 0x070605040100, 0x070605040302, 0x0706050403020100};
  __m256i forbidden = _mm256_set1_epi64x(~*allowed), zero = _mm256_setzero_si256(), all = zero;
  int64_t survivors = 0, i = 0;
  for (; i + 4 <= count; i += 4) {
    __m256i four = PYCT_LOAD(rows + i), good = _mm256_cmpeq_epi64(four & forbidden, zero);
    int lanes = _mm256_movemask_pd((__m256d)good);
    __m256i packing = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(packings[lanes]));
    _mm256_storeu_si256((__m256i *)(kept + survivors), _mm256_permutevar8x32_epi32(four, packing));
    survivors += popcount(lanes);
    all |= four & good;
  }
  *seen |= all[0] | all[1] | all[2] | all[3];
  return survivors + sift_portable(rows + i, count - i, 1, allowed, kept + survivors, seen);
}

PYCT_AVX2 int64_t sift_avx2(const uint64_t *rows, int64_t count, int64_t width,
                            const uint64_t *allowed, uint64_t *kept, uint64_t *seen) {
  if (width == 1) return sift_narrow_avx2(rows, count, allowed, kept, seen);
  int64_t end = 0;
  for (const uint64_t *last = rows + count * width; rows < last; rows += width) {
    int good = 1;
    for (int64_t i = 0; i < width; i += 4) {
      good &= _mm256_testc_si256(PYCT_LOAD(allowed + i), PYCT_LOAD(rows + i));
      _mm256_storeu_si256((__m256i *)(kept + end + i), PYCT_LOAD(rows + i));
    }
    end += width & -(int64_t)good;
  }
  for (int64_t i = 0; i < width; i += 4) {
    __m256i all = PYCT_LOAD(seen + i);
    for (int64_t at = i; at < end; at += width) all |= PYCT_LOAD(kept + at);
    _mm256_storeu_si256((__m256i *)(seen + i), all);
  }
  return (uint32_t)end / (uint32_t)width;
}
#else
static inline int has_avx2(void) { return 0; }
#define unite_avx2 unite_portable
#define sift_avx2 sift_portable
#endif

static inline void unite_lines(int avx2, uint64_t *total, const uint64_t *matrix, int64_t stride,
                               uint64_t chosen) {
  if (avx2) unite_avx2(total, matrix, stride, chosen);
  else unite_portable(total, matrix, stride, chosen);
}

static inline int64_t sift_rows(int avx2, const uint64_t *rows, int64_t count, int64_t width,
                                const uint64_t *allowed, uint64_t *kept, uint64_t *seen) {
  if (avx2) return sift_avx2(rows, count, width, allowed, kept, seen);
  if (width == 1) return sift_portable(rows, count, 1, allowed, kept, seen);
  return sift_portable(rows, count, width, allowed, kept, seen);
}
#endif
