/* vectors.h for x86-64. */
#include "vectors.h"

#ifdef __x86_64__
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static inline void store(void *to, __m256i value) { _mm256_storeu_si256(to, value); }

AVX2 static const uint8_t *skip_graphics_avx2(const uint8_t *at, const uint8_t *end)
{
    for (; end - at >= 32; at += 32) {
        /* Adding 1 makes DEL negative, as the high bytes are. */
        __m256i raised = _mm256_add_epi8(_mm256_loadu_si256((const void *)at), _mm256_set1_epi8(1));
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
    __m256i blanks = _mm256_setr_epi64x(0, (int64_t)style, 0, (int64_t)style);
    for (size_t i = 0; i + 4 < count; i += 4)
        spread_four(cells + i, bytes + i, blanks);
    spread_four(cells + count - 4, bytes + count - 4, blanks);
}

AVX2 static inline __m256i four_apart(const ws_cell *cells)
{
    __m256i low = _mm256_castsi128_si256(_mm_loadu_si128((const void *)cells));
    return _mm256_inserti128_si256(low, _mm_loadu_si128((const void *)(cells + 4)), 1);
}

/* Which of eight words equal the one before. `carried` brings the last of them to the next call. */
AVX2 static inline __m256i repeats(__m256i words, __m256i *carried)
{
    __m256i turned = _mm256_permutevar8x32_epi32(words, _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6));
    __m256i before = _mm256_blend_epi32(turned, *carried, 1);
    *carried = turned;
    return _mm256_cmpeq_epi32(words, before);
}

AVX2 static uint64_t split_avx2(const ws_cell *cells, size_t count, uint16_t *codes, uint16_t *starts, size_t *styles)
{
    __m256i bits = {0}, carried_low = {0}, carried_high = {0};
    uint16_t *next = starts;
    for (size_t x = 0; x < count; x += GROUP) {
        __m256i a = four_apart(cells + x), b = four_apart(cells + x + 1);
        __m256i c = four_apart(cells + x + 2), d = four_apart(cells + x + 3);
        bits |= a | b | c | d;
        /* Sorts the 32-bit words by their place in a cell. */
        __m256i text = _mm256_unpacklo_epi64(_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
        __m256i ab = _mm256_unpackhi_epi32(a, b), cd = _mm256_unpackhi_epi32(c, d);
        __m256i low = _mm256_unpacklo_epi64(ab, cd), high = _mm256_unpackhi_epi64(ab, cd);

        text |= _mm256_srli_epi32(high, TAIL_SHIFT) & _mm256_set1_epi32(TAIL_CODE);
        __m128i narrow = _mm_packus_epi32(_mm256_castsi256_si128(text), _mm256_extracti128_si256(text, 1));
        _mm_storeu_si128((void *)(codes + x), narrow);
        __m256i same = repeats(low, &carried_low) & repeats(high & _mm256_set1_epi32(~HALVES_MASK), &carried_high);
        next = list_changes(next, (unsigned)_mm256_movemask_ps((__m256)same) ^ 0xff, x, count);
    }
    *styles = (size_t)(next - starts);
    return (uint64_t)(bits[0] | bits[2]);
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

AVX2 static void narrow_avx2(uint8_t *to, const uint32_t *pixels, int count)
{
    for (; count >= 16; count -= 16, pixels += 16, to += sizeof(__m256i)) {
        __m256i first = _mm256_loadu_si256((const void *)pixels);
        __m256i second = _mm256_loadu_si256((const void *)(pixels + 8));
        store(to, _mm256_permute4x64_epi64(_mm256_packus_epi32(first, second), _MM_SHUFFLE(3, 1, 2, 0)));
    }
    narrow(to, pixels, count);
}

const ws_vectors *ws_avx2(void)
{
    static const ws_vectors loops = {"AVX2", skip_graphics_avx2, spread_avx2, split_avx2,
                                     expand_avx2, blend_avx2, narrow_avx2};
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") ? &loops : NULL;
}
#else
const ws_vectors *ws_avx2(void) { return NULL; }
#endif
