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

AVX2 static inline __m256i expand_eight(__m128i parts, __m256i ink, __m256i paper)
{
    __m256 signs = (__m256)_mm256_cvtepi8_epi32(parts);
    return (__m256i)_mm256_blendv_ps((__m256)paper, (__m256)ink, signs);
}

/* As mix_alternate_bytes(), for the low byte of every 16 bits. */
AVX2 static inline __m256i mix_low_bytes(__m256i ink, __m256i paper, __m256i parts)
{
    __m256i low = _mm256_set1_epi16(0xff);
    __m256i sum = _mm256_add_epi16(_mm256_mullo_epi16(ink & low, parts), _mm256_mullo_epi16(paper & low, parts ^ low));
    return _mm256_mulhi_epu16(_mm256_add_epi16(sum, _mm256_set1_epi16(128)), _mm256_set1_epi16(257));
}

AVX2 static inline __m256i blend_eight(__m128i parts, __m256i ink, __m256i paper)
{
    __m256i once = _mm256_cvtepu8_epi32(parts), twice = once | _mm256_slli_epi32(once, 16);
    __m256i high = mix_low_bytes(_mm256_srli_epi16(ink, 8), _mm256_srli_epi16(paper, 8), twice);
    return mix_low_bytes(ink, paper, twice) | _mm256_slli_epi16(high, 8);
}

/* In columns of eight pixels, the last of which may overlap the one before. */
__attribute__((always_inline)) AVX2 static inline void draw(uint32_t *to, int pitch, ws_stamp stamp, bool soft)
{
    __m256i ink = _mm256_set1_epi32((int)stamp.ink), paper = _mm256_set1_epi32((int)stamp.paper);
    for (int x = 0; x < stamp.width; x += 8) {
        int left = x + 8 < stamp.width ? x : stamp.width - 8;
        const uint8_t *coverage = stamp.coverage + left;
        uint32_t *pixels = to + left;
#pragma GCC unroll 4
        for (int y = 0; y < stamp.height; y++, pixels += pitch, coverage += stamp.width) {
            __m128i parts = _mm_loadl_epi64((const void *)coverage);
            store(pixels, soft ? blend_eight(parts, ink, paper) : expand_eight(parts, ink, paper));
        }
    }
}

AVX2 static void expand_avx2(uint32_t *to, int pitch, const ws_stamp *stamp)
{
    if (stamp->width < 8)
        ws_expand_portably(to, pitch, stamp);
    else
        draw(to, pitch, *stamp, false);
}

AVX2 static void blend_avx2(uint32_t *to, int pitch, const ws_stamp *stamp)
{
    if (stamp->width < 8)
        ws_blend_portably(to, pitch, stamp);
    else
        draw(to, pitch, *stamp, true);
}

const ws_vectors *ws_avx2(void)
{
    static const ws_vectors loops = {"AVX2", skip_graphics_avx2, spread_avx2, pack_avx2, expand_avx2, blend_avx2};
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") ? &loops : NULL;
}
#else
const ws_vectors *ws_avx2(void) { return NULL; }
#endif
