/* The loops over sets of rows, each in portable C and for the vector units of x86-64.
   The unit is chosen at run time. Lengths in words are multiples of 4. */
#ifndef PYCT_VECTORS_H
#define PYCT_VECTORS_H
#include "words.h"

enum { PORTABLE, AVX2, AVX512 };

typedef uint64_t quad __attribute__((vector_size(32), aligned(8), may_alias));
#define QUAD(p) (*(quad *)(p))
#define BODY static inline __attribute__((always_inline))

/* total |= each chosen line of the matrix. */
BODY void unite_body(uint64_t *total, const uint64_t *matrix, int64_t stride, uint64_t chosen) {
  int64_t i = 0;
  for (; i + 8 <= stride; i += 8) {
    quad low = QUAD(total + i), high = QUAD(total + i + 4);
    for (uint64_t rest = chosen; rest; rest &= rest - 1) {
      const uint64_t *line = matrix + lowest_bit(rest) * stride + i;
      low |= QUAD(line), high |= QUAD(line + 4);
    }
    QUAD(total + i) = low, QUAD(total + i + 4) = high;
  }
  if (i < stride) {
    quad sum = QUAD(total + i);
    for (; chosen; chosen &= chosen - 1) sum |= QUAD(matrix + lowest_bit(chosen) * stride + i);
    QUAD(total + i) = sum;
  }
}

/* kept = live & (the union of `count` lines ^ flip), in words first..end-1. `count` is not 0. */
BODY void restrict_body(uint64_t *kept, const uint64_t *live, uint64_t *const *lines, int64_t count,
                        uint64_t flip, int64_t first, int64_t end) {
  int64_t w = first;
  for (; w + 16 <= end; w += 16) {
    quad a = {0}, b = {0}, c = {0}, d = {0};
    for (int64_t k = 0; k < count; k++) {
      const uint64_t *line = lines[k] + w;
      a |= QUAD(line), b |= QUAD(line + 4), c |= QUAD(line + 8), d |= QUAD(line + 12);
    }
    QUAD(kept + w) = QUAD(live + w) & (a ^ flip);
    QUAD(kept + w + 4) = QUAD(live + w + 4) & (b ^ flip);
    QUAD(kept + w + 8) = QUAD(live + w + 8) & (c ^ flip);
    QUAD(kept + w + 12) = QUAD(live + w + 12) & (d ^ flip);
  }
  for (; w < end; w += 4) {
    quad sum = {0};
    for (int64_t k = 0; k < count; k++) sum |= QUAD(lines[k] + w);
    QUAD(kept + w) = QUAD(live + w) & (sum ^ flip);
  }
}

/* A word of first..end-1 in which both have a bit, or -1. */
static inline int64_t meet_portable(const uint64_t *live, const uint64_t *line, int64_t first,
                                    int64_t end) {
  for (int64_t w = first; w < end; w++)
    if (live[w] & line[w]) return w;
  return -1;
}

/* Copy to `kept` the rows, of `width` words each, that have no bit outside `allowed`, and set
   `seen` to their union. Returns how many. `width` may be 1; `kept` has 8 words to spare. */
BODY int64_t sift_body(const uint64_t *rows, int64_t count, int64_t width, const uint64_t *allowed,
                       uint64_t *restrict kept, uint64_t *restrict seen) {
  int64_t survivors = 0;
  for (int64_t i = 0; i < width; i++) seen[i] = 0;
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
#define FOR_AVX2 __attribute__((target("avx2,bmi"), unused)) static
#define FOR_AVX512 __attribute__((target("avx512f,bmi"), unused)) static
#define ON_X86(unit, result) if (unit) return result
#define LOAD(p) _mm256_loadu_si256((const __m256i *)(p))

static inline int best_vector_unit(void) {
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi")) return PORTABLE;
  return __builtin_cpu_supports("avx512f") ? AVX512 : AVX2;
}

FOR_AVX2 void unite_avx2(uint64_t *total, const uint64_t *matrix, int64_t stride, uint64_t chosen) {
  unite_body(total, matrix, stride, chosen);
}

FOR_AVX2 void restrict_avx2(uint64_t *kept, const uint64_t *live, uint64_t *const *lines,
                            int64_t count, uint64_t flip, int64_t first, int64_t end) {
  restrict_body(kept, live, lines, count, flip, first, end);
}

FOR_AVX2 int64_t meet_avx2(const uint64_t *live, const uint64_t *line, int64_t first, int64_t end) {
  for (int64_t w = first; w < end; w += 4) {
    __m256i empty = _mm256_cmpeq_epi64(LOAD(live + w) & LOAD(line + w), _mm256_setzero_si256());
    int met = _mm256_movemask_pd((__m256d)empty) ^ 15;
    if (met) return w + lowest_bit(met);
  }
  return -1;
}

/* Rows of one word, four at a time. */
FOR_AVX2 int64_t sift_words_avx2(const uint64_t *rows, int64_t count, uint64_t allowed,
                                 uint64_t *kept, uint64_t *seen) {
  /* For each set of surviving lanes, a byte for each 32-bit half that moves to the front. */
  static const uint64_t packings[16] = {
      0,      0x0100,     0x0302,     0x03020100,     0x0504,     0x05040100,
      0x05040302, 0x050403020100, 0x0706, 0x07060100, 0x07060302, 0x070603020100,
      0x07060504, 0x070605040100, 0x070605040302, 0x0706050403020100};
  __m256i forbidden = _mm256_set1_epi64x(~allowed), zero = _mm256_setzero_si256(), all = zero;
  int64_t survivors = 0, i = 0;
  for (; i + 4 <= count; i += 4) {
    __m256i four = LOAD(rows + i), good = _mm256_cmpeq_epi64(four & forbidden, zero);
    int lanes = _mm256_movemask_pd((__m256d)good);
    __m256i packing = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(packings[lanes]));
    _mm256_storeu_si256((__m256i *)(kept + survivors), _mm256_permutevar8x32_epi32(four, packing));
    survivors += popcount(lanes);
    all |= four & good;
  }
  survivors += sift_body(rows + i, count - i, 1, &allowed, kept + survivors, seen);
  *seen |= all[0] | all[1] | all[2] | all[3];
  return survivors;
}

FOR_AVX512 int64_t sift_words_avx512(const uint64_t *rows, int64_t count, uint64_t allowed,
                                     uint64_t *kept, uint64_t *seen) {
  __m512i forbidden = _mm512_set1_epi64(~allowed), all = _mm512_setzero_si512();
  uint64_t *end = kept;
  for (; count > 8; count -= 8, rows += 8) {
    __m512i eight = _mm512_loadu_si512(rows);
    __mmask8 good = _mm512_testn_epi64_mask(eight, forbidden);
    eight = _mm512_maskz_compress_epi64(good, eight);
    _mm512_storeu_si512(end, eight);
    all |= eight, end += popcount(good);
  }
  __mmask8 good = (1 << count) - 1;
  __m512i rest = _mm512_maskz_loadu_epi64(good, rows);
  good = _mm512_mask_testn_epi64_mask(good, rest, forbidden);
  rest = _mm512_maskz_compress_epi64(good, rest);
  _mm512_storeu_si512(end, rest);
  *seen = _mm512_reduce_or_epi64(all | rest);
  return end + popcount(good) - kept;
}

__attribute__((target("avx2"))) BODY int64_t sift_quads(
    const uint64_t *rows, int64_t count, int64_t width, const uint64_t *allowed,
    uint64_t *restrict kept, uint64_t *seen) {
  int64_t survivors = 0;
  for (const uint64_t *last = rows + count * width; rows < last; rows += width) {
    int good = 1;
    for (int64_t i = 0; i < width; i += 4) {
      good &= _mm256_testc_si256(LOAD(allowed + i), LOAD(rows + i));
      QUAD(kept + survivors * width + i) = QUAD(rows + i);
    }
    survivors += good;
  }
  for (int64_t i = 0; i < width; i += 4) {
    quad all = {0};
    for (int64_t row = 0; row < survivors; row++) all |= QUAD(kept + row * width + i);
    QUAD(seen + i) = all;
  }
  return survivors;
}

FOR_AVX2 int64_t sift_avx2(const uint64_t *rows, int64_t count, int64_t width,
                           const uint64_t *allowed, uint64_t *kept, uint64_t *seen) {
  if (width == 4) return sift_quads(rows, count, 4, allowed, kept, seen);
  return sift_quads(rows, count, width, allowed, kept, seen);
}
#else
#define ON_X86(unit, result) (void)(unit)
static inline int best_vector_unit(void) { return PORTABLE; }
#endif

static inline void unite_lines(int unit, uint64_t *total, const uint64_t *matrix, int64_t stride,
                               uint64_t chosen) {
  ON_X86(unit, unite_avx2(total, matrix, stride, chosen));
  unite_body(total, matrix, stride, chosen);
}

static inline void restrict_rows(int unit, uint64_t *kept, const uint64_t *live,
                                 uint64_t *const *lines, int64_t count, uint64_t flip,
                                 int64_t first, int64_t end) {
  ON_X86(unit, restrict_avx2(kept, live, lines, count, flip, first, end));
  restrict_body(kept, live, lines, count, flip, first, end);
}

static inline int64_t meet(int unit, const uint64_t *live, const uint64_t *line, int64_t first,
                           int64_t end) {
  ON_X86(unit, meet_avx2(live, line, first, end));
  return meet_portable(live, line, first, end);
}

static inline int64_t sift_rows(int unit, const uint64_t *rows, int64_t count, int64_t width,
                                const uint64_t *allowed, uint64_t *kept, uint64_t *seen) {
  if (width > 1) {
    ON_X86(unit, sift_avx2(rows, count, width, allowed, kept, seen));
    return sift_body(rows, count, width, allowed, kept, seen);
  }
  ON_X86(unit == AVX512, sift_words_avx512(rows, count, *allowed, kept, seen));
  ON_X86(unit, sift_words_avx2(rows, count, *allowed, kept, seen));
  return sift_body(rows, count, 1, allowed, kept, seen);
}
#endif
