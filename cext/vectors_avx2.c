/* vectors.h for x86-64. */
#include "vectors.h"

#ifdef __x86_64__
#include <immintrin.h>
#include <string.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static inline __m256i load(const void *from) { return _mm256_loadu_si256(from); }
AVX2 static inline void store(void *to, __m256i value) { _mm256_storeu_si256(to, value); }
AVX2 static inline __m256i two_cells(int64_t text, uint64_t style)
{
    return _mm256_setr_epi64x(text, (int64_t)style, text, (int64_t)style);
}

AVX2 static const uint8_t *skip_graphics_avx2(const uint8_t *at, const uint8_t *end)
{
    for (; end - at >= 32; at += 32) {
        /* Adding 1 makes DEL negative, as the high bytes are. */
        __m256i raised = _mm256_add_epi8(load(at), _mm256_set1_epi8(1));
        unsigned others = ~(unsigned)_mm256_movemask_epi8(_mm256_cmpgt_epi8(raised, _mm256_set1_epi8(0x20)));
        if (others)
            return at + __builtin_ctz(others);
    }
    return skip_graphics(at, end);
}

AVX2 static inline void spread_four(ws_cell *cells, const uint8_t *bytes, __m256i blanks)
{
    int32_t word;
    memcpy(&word, bytes, sizeof word);
    __m256i four = _mm256_set1_epi32(word);
    /* A shuffle takes the byte that it names, and 0 for 0xff. */
    store(cells, blanks | _mm256_shuffle_epi8(four, _mm256_setr_epi64x(~0xff | 0, -1, ~0xff | 1, -1)));
    store(cells + 2, blanks | _mm256_shuffle_epi8(four, _mm256_setr_epi64x(~0xff | 2, -1, ~0xff | 3, -1)));
}

AVX2 static void spread_avx2(ws_cell *cells, const uint8_t *bytes, size_t count, uint64_t style)
{
    if (count < 4) {
        spread(cells, bytes, count, style);
        return;
    }
    __m256i blanks = two_cells(0, style);
    for (size_t i = 0; i + 4 < count; i += 4)
        spread_four(cells + i, bytes + i, blanks);
    spread_four(cells + count - 4, bytes + count - 4, blanks);
}

AVX2 static size_t pack_avx2(uint8_t *bytes, const ws_cell *cells, size_t count, uint64_t style)
{
    __m256i blanks = two_cells(0, style), unfit = two_cells(~0x7f, UINT64_MAX);
    size_t done = 0;
    for (; done + PACKED_AT_ONCE <= count; done += PACKED_AT_ONCE, cells += PACKED_AT_ONCE) {
        __m256i a = load(cells) ^ blanks, b = load(cells + 2) ^ blanks;
        __m256i c = load(cells + 4) ^ blanks, d = load(cells + 6) ^ blanks;
        if (!_mm256_testz_si256(a | b | c | d, unfit))
            break;
        /* The low half gathers the even cells, and the high half the odd ones. */
        __m256i text = a | _mm256_slli_epi64(b, 16) | _mm256_slli_epi64(c, 32) | _mm256_slli_epi64(d, 48);
        __m128i odd = _mm_slli_epi64(_mm256_extracti128_si256(text, 1), 8);
        _mm_storel_epi64((void *)(bytes + done), _mm256_castsi256_si128(text) | odd);
    }
    return done;
}

const ws_vectors *ws_avx2(void)
{
    static const ws_vectors loops = {"AVX2", skip_graphics_avx2, spread_avx2, pack_avx2};
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") ? &loops : NULL;
}
#else
const ws_vectors *ws_avx2(void) { return NULL; }
#endif
