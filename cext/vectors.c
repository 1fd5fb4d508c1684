/* Chooses the inner loops when the core is loaded. */
#include "vectors.h"

#include "scanner.h"

static size_t pack(uint8_t *bytes, const ws_cell *cells, size_t count, uint64_t style)
{
    size_t done = 0;
    for (; done + PACKED_AT_ONCE <= count; done += PACKED_AT_ONCE) {
        uint64_t unfit = 0;
        for (size_t i = done; i < done + PACKED_AT_ONCE; i++) {
            unfit |= cells[i].text >> 7 | (cells[i].style ^ style);
            bytes[i] = (uint8_t)cells[i].text;
        }
        if (unfit)
            break;
    }
    return done;
}

ws_vectors ws_loops;

const char *ws_use_vectors(bool wanted)
{
    static const ws_vectors portable = {"portable", skip_graphics, spread, pack};
    const ws_vectors *best = ws_avx2() ? ws_avx2() : ws_neon();
    ws_loops = wanted && best ? *best : portable;
    return ws_loops.name;
}

__attribute__((constructor)) static void use_the_best(void) { ws_use_vectors(true); }
