/* Chooses the inner loops when the core is loaded. */
#include "vectors.h"

#include "scanner.h"

static uint64_t split(const ws_cell *cells, size_t count, uint16_t *codes, uint16_t *starts, size_t *styles)
{
    uint64_t bits = 0, last = 0;
    uint16_t *next = starts;
    for (size_t x = 0; x < (count + GROUP - 1) / GROUP * GROUP; x++) {
        codes[x] = (uint16_t)text_or_tail(cells[x]);
        bits |= cells[x].text;
        if (look(cells[x]) != last && x < count) {
            last = look(cells[x]);
            *next++ = (uint16_t)x;
        }
    }
    *styles = (size_t)(next - starts);
    return bits;
}

static inline void expand(uint32_t *restrict to, int pitch, ws_stamp stamp, int width)
{
    const int8_t *restrict coverage = (const int8_t *)stamp.coverage;
    for (int y = 0; y < stamp.height; y++, to += pitch, coverage += width)
        for (int x = 0; x < width; x++) {
            int32_t inked = coverage[x] >> 7; /* 128 and more widen to all ones, which spares a branch */
            to[x] = stamp.paper ^ ((stamp.paper ^ stamp.ink) & (uint32_t)inked);
        }
}

void ws_expand_portably(uint32_t *to, int pitch, const ws_stamp *stamp)
{
    if (stamp->width == 8) /* the usual width is worth a loop of its own */
        expand(to, pitch, *stamp, 8);
    else
        expand(to, pitch, *stamp, stamp->width);
}

void ws_blend_portably(uint32_t *to, int pitch, const ws_stamp *stamp)
{
    ws_stamp own = *stamp;
    for (int y = 0; y < own.height; y++, to += pitch, own.coverage += own.width)
        for (int x = 0; x < own.width; x++)
            to[x] = mix(own.ink, own.paper, own.coverage[x]);
}

ws_vectors ws_loops;

const char *ws_use_vectors(bool wanted)
{
    static const ws_vectors portable = {"portable", skip_graphics, spread, split,
                                        ws_expand_portably, ws_blend_portably, narrow};
    const ws_vectors *best = ws_avx2() ? ws_avx2() : ws_neon();
    ws_loops = wanted && best ? *best : portable;
    return ws_loops.name;
}

__attribute__((constructor)) static void use_the_best(void) { ws_use_vectors(true); }
