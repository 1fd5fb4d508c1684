/* vectors.h for ARM. With 32 bits NEON is optional, and only GCC can be told to use it for one file. */
#include "vectors.h"

#if defined(__arm__) && defined(__ARM_FP) && __ARM_ARCH >= 7 && !defined(__ARM_NEON) && !defined(__clang__)
#define NEON_IS_OPTIONAL
#endif

#if (defined(__ARM_NEON) || defined(NEON_IS_OPTIONAL)) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#include <sys/auxv.h>

#ifdef NEON_IS_OPTIONAL
#pragma GCC push_options
#pragma GCC target("fpu=neon")
#endif
#include <arm_neon.h>

static const uint8_t *skip_graphics_neon(const uint8_t *at, const uint8_t *end)
{
    for (; end - at >= 16; at += 16) {
        uint8x16_t is_other = vcgeq_u8(vsubq_u8(vld1q_u8(at), vdupq_n_u8(0x20)), vdupq_n_u8(0x7f - 0x20));
        uint64_t nibbles = vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(vreinterpretq_u16_u8(is_other), 4)), 0);
        if (nibbles)
            return at + __builtin_ctzll(nibbles) / 4;
    }
    return skip_graphics(at, end);
}

static inline void spread_two(ws_cell *cells, uint32x2_t text, uint64x1_t style)
{
    uint64x2_t both = vmovl_u32(text);
    vst1q_u64((uint64_t *)cells, vcombine_u64(vget_low_u64(both), style));
    vst1q_u64((uint64_t *)(cells + 1), vcombine_u64(vget_high_u64(both), style));
}

static inline void spread_four(ws_cell *cells, uint16x4_t text, uint64x1_t style)
{
    spread_two(cells, vget_low_u32(vmovl_u16(text)), style);
    spread_two(cells + 2, vget_high_u32(vmovl_u16(text)), style);
}

static void spread_neon(ws_cell *cells, const uint8_t *bytes, size_t count, uint64_t style)
{
    for (; count >= 8; count -= 8, cells += 8, bytes += 8) {
        uint16x8_t text = vmovl_u8(vld1_u8(bytes));
        spread_four(cells, vget_low_u16(text), vcreate_u64(style));
        spread_four(cells + 4, vget_high_u16(text), vcreate_u64(style));
    }
    spread(cells, bytes, count, style);
}

static uint64_t split_neon(const ws_cell *cells, size_t count, uint16_t *codes, uint16_t *starts, size_t *styles)
{
    uint32x4_t bits_low = vdupq_n_u32(0), bits_high = bits_low, last_low = bits_low, last_high = bits_low;
    uint16_t *next = starts;
    for (size_t x = 0; x < count; x += GROUP) {
        for (size_t at = x; at < x + GROUP; at += 4) {
            uint32x4x4_t words = vld4q_u32((const uint32_t *)(cells + at)); /* sorted by their place in a cell */
            uint32x4_t low = words.val[2], high = vbicq_u32(words.val[3], vdupq_n_u32(HALVES_MASK));
            bits_low |= words.val[0], bits_high |= words.val[1];
            uint32x4_t tails = vshrq_n_u32(words.val[3], TAIL_SHIFT) & vdupq_n_u32(TAIL_CODE);
            vst1_u16(codes + at, vmovn_u32(words.val[0] | tails));
            uint32x4_t same = vceqq_u32(low, vextq_u32(last_low, low, 3));
            same &= vceqq_u32(high, vextq_u32(last_high, high, 3));
            uint64_t changes = ~vget_lane_u64(vreinterpret_u64_u16(vmovn_u32(same)), 0) & 0x0008000400020001;
            if (changes)
                next = list_changes(next, (unsigned)(changes * 0x0001000100010001 >> 48), at, count);
            last_low = low, last_high = high;
        }
    }
    *styles = (size_t)(next - starts);
    return (uint64_t)(bits_high[0] | bits_high[1] | bits_high[2] | bits_high[3]) << 32 |
           bits_low[0] | bits_low[1] | bits_low[2] | bits_low[3];
}

static inline void expand_eight(uint32_t *to, uint8x8_t parts, uint32_t ink, uint32_t paper)
{
    int16x8_t inked = vmovl_s8(vshr_n_s8(vreinterpret_s8_u8(parts), 7));
    uint32x4_t inks = vdupq_n_u32(ink), papers = vdupq_n_u32(paper);
    vst1q_u32(to, vbslq_u32(vreinterpretq_u32_s32(vmovl_s16(vget_low_s16(inked))), inks, papers));
    vst1q_u32(to + 4, vbslq_u32(vreinterpretq_u32_s32(vmovl_s16(vget_high_s16(inked))), inks, papers));
}

static inline void blend_eight(uint32_t *to, uint8x8_t parts, uint32_t ink, uint32_t paper)
{
    uint8x8x4_t channels;
    for (int i = 0; i < 4; i++, ink >>= 8, paper >>= 8) {
        uint16x8_t sum = vmlal_u8(vmull_u8(vdup_n_u8((uint8_t)ink), parts), vdup_n_u8((uint8_t)paper), vmvn_u8(parts));
        channels.val[i] = vraddhn_u16(sum, vrshrq_n_u16(sum, 8)); /* divided by 255, and rounded */
    }
    vst4_u8((uint8_t *)to, channels);
}

/* In columns of eight pixels, the last of which may overlap the one before. */
__attribute__((always_inline)) static inline void draw(uint32_t *to, int pitch, ws_stamp stamp, bool soft)
{
    for (int x = 0; x < stamp.width; x += 8) {
        int left = x + 8 < stamp.width ? x : stamp.width - 8;
        for (int y = 0; y < stamp.height; y++) {
            uint8x8_t parts = vld1_u8(stamp.coverage + y * stamp.width + left);
            if (soft)
                blend_eight(to + y * pitch + left, parts, stamp.ink, stamp.paper);
            else
                expand_eight(to + y * pitch + left, parts, stamp.ink, stamp.paper);
        }
    }
}

static void expand_neon(uint32_t *to, int pitch, const ws_stamp *stamp)
{
    if (stamp->width < 8)
        ws_expand_portably(to, pitch, stamp);
    else
        draw(to, pitch, *stamp, false);
}

static void blend_neon(uint32_t *to, int pitch, const ws_stamp *stamp)
{
    if (stamp->width < 8)
        ws_blend_portably(to, pitch, stamp);
    else
        draw(to, pitch, *stamp, true);
}

static void narrow_neon(uint8_t *to, const uint32_t *pixels, int count)
{
    for (; count >= 8; count -= 8, pixels += 8, to += sizeof(uint16x8_t))
        vst1q_u8(to, vreinterpretq_u8_u16(vld2q_u16((const uint16_t *)pixels).val[0]));
    narrow(to, pixels, count);
}

#ifdef NEON_IS_OPTIONAL
#pragma GCC pop_options
#endif

const ws_vectors *ws_neon(void)
{
    static const ws_vectors loops = {"NEON", skip_graphics_neon, spread_neon, split_neon,
                                     expand_neon, blend_neon, narrow_neon};
#ifdef NEON_IS_OPTIONAL
    if (!(getauxval(AT_HWCAP) & HWCAP_ARM_NEON))
        return NULL;
#endif
    return &loops;
}
#else
const ws_vectors *ws_neon(void) { return NULL; }
#endif
