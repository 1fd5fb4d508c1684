/* The inner loops that gain from vector instructions. Every set gives the same results as the portable one. */
#pragma once
#include <string.h>

#include "internal.h"

static inline bool is_ascii_graphic(uint8_t byte) { return byte >= 0x20 && byte < 0x7f; }

enum { GROUP = 8, TAIL_CODE = 1 /* a control, so no cell's character */ };

/* A cell as the scrollback keeps it: a wide character is no change of style. */
static inline uint64_t text_or_tail(ws_cell cell) { return cell.text | (cell.style & FLAG(WS_TAIL) ? TAIL_CODE : 0); }
static inline uint64_t look(ws_cell cell) { return cell.style & ~FLAG(WS_WIDE | WS_TAIL); }

/* In the high 32 bits of a style. */
enum { HALVES_MASK = FLAG(WS_WIDE | WS_TAIL) >> 32, TAIL_SHIFT = 29 };
_Static_assert(FLAG(WS_TAIL) >> 32 >> TAIL_SHIFT == TAIL_CODE, "the vector loops shift one to the other");

/* A glyph, and the pixels that it is drawn in. */
typedef struct {
    const uint8_t *coverage;
    int width, height;
    uint32_t ink, paper;
} ws_stamp;

typedef struct {
    const char *name;
    /* Where the ASCII graphics from `at` end. */
    const uint8_t *(*skip_graphics)(const uint8_t *at, const uint8_t *end);
    /* Makes a cell of each byte. */
    void (*spread)(ws_cell *cells, const uint8_t *bytes, size_t count, uint64_t style);
    /* Takes cells apart for the scrollback, a whole GROUP at a time, so it reads and writes past `count`. `codes` gets
     * text_or_tail() where that fits, and `starts` the places, `styles` in number, where look() changes from 0 or
     * from the cell before. Returns a number that needs as many of 8, 16 or 64 bits as any text that it read. */
    uint64_t (*split)(const ws_cell *cells, size_t count, uint16_t *codes, uint16_t *starts, size_t *styles);
    /* Ink where the coverage is 128 or more. `pitch` is the pixels from one row of `to` to the next. */
    void (*expand)(uint32_t *to, int pitch, const ws_stamp *stamp);
    /* Mixes each byte of ink and paper by the coverage. */
    void (*blend)(uint32_t *to, int pitch, const ws_stamp *stamp);
    /* Stores pixels of 16 bits. */
    void (*narrow)(uint8_t *to, const uint32_t *pixels, int count);
} ws_vectors;

/* The best that this processor has, unless ws_use_vectors() said otherwise. */
extern ws_vectors ws_loops;

void ws_expand_portably(uint32_t *to, int pitch, const ws_stamp *stamp);
void ws_blend_portably(uint32_t *to, int pitch, const ws_stamp *stamp);

/* NULL where the processor or the compiler lacks them. */
const ws_vectors *ws_avx2(void);
const ws_vectors *ws_neon(void);

/* Appends the places of a group's changes, which has a bit for each cell. */
static inline uint16_t *list_changes(uint16_t *starts, unsigned changes, size_t group, size_t count)
{
    for (size_t x; changes && (x = group + (size_t)__builtin_ctz(changes)) < count; changes &= changes - 1)
        *starts++ = (uint16_t)x;
    return starts;
}

/* The portable loops, which also finish what is too short for a vector. */

/* Of two bytes at once, 16 bits apart: (ink * part + paper * (255 - part)) / 255, rounded. */
static inline uint32_t mix_alternate_bytes(uint32_t ink, uint32_t paper, uint32_t part)
{
    uint32_t sum = (ink & 0xff00ff) * part + (paper & 0xff00ff) * (255 - part) + 0x800080;
    return (sum + (sum >> 8 & 0xff00ff)) >> 8 & 0xff00ff;
}

static inline uint32_t mix(uint32_t ink, uint32_t paper, uint32_t part)
{
    return mix_alternate_bytes(ink, paper, part) | mix_alternate_bytes(ink >> 8, paper >> 8, part) << 8;
}

static inline const uint8_t *skip_graphics(const uint8_t *at, const uint8_t *end)
{
    while (at < end && is_ascii_graphic(*at))
        at++;
    return at;
}

static inline void narrow(uint8_t *restrict to, const uint32_t *pixels, int count)
{
    for (int i = 0; i < count; i++, to += sizeof(uint16_t))
        memcpy(to, &(uint16_t){(uint16_t)pixels[i]}, sizeof(uint16_t));
}

static inline void spread(ws_cell *restrict cells, const uint8_t *bytes, size_t count, uint64_t style)
{
    for (size_t i = 0; i < count; i++)
        cells[i] = (ws_cell){bytes[i], style};
}
