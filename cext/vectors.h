/* The inner loops that gain from vector instructions. Every set gives the same results as the portable one. */
#pragma once
#include "grid.h"

static inline bool is_ascii_graphic(uint8_t byte) { return byte >= 0x20 && byte < 0x7f; }

enum { PACKED_AT_ONCE = 8 };

typedef struct {
    const char *name;
    /* Where the ASCII graphics from `at` end. */
    const uint8_t *(*skip_graphics)(const uint8_t *at, const uint8_t *end);
    /* Makes a cell of each byte. */
    void (*spread)(ws_cell *cells, const uint8_t *bytes, size_t count, uint64_t style);
    /* The reverse, in whole groups of PACKED_AT_ONCE cells, while all are ASCII in that style. Returns how many. */
    size_t (*pack)(uint8_t *bytes, const ws_cell *cells, size_t count, uint64_t style);
} ws_vectors;

/* The best that this processor has, unless ws_use_vectors() said otherwise. */
extern ws_vectors ws_loops;

/* NULL where the processor or the compiler lacks them. */
const ws_vectors *ws_avx2(void);
const ws_vectors *ws_neon(void);

/* The portable loops, which also finish what is too short for a vector. */

static inline const uint8_t *skip_graphics(const uint8_t *at, const uint8_t *end)
{
    while (at < end && is_ascii_graphic(*at))
        at++;
    return at;
}

static inline void spread(ws_cell *restrict cells, const uint8_t *bytes, size_t count, uint64_t style)
{
    for (size_t i = 0; i < count; i++)
        cells[i] = (ws_cell){bytes[i], style};
}
