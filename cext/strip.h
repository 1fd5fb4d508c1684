/* What blitter.c needs of strip.c. Python sees none of it. */
#pragma once
#include "blitter.h"
#include "internal.h"

/* The atlas holds at most GLYPH_LIMIT narrow glyphs, so the hash table is never more than half full. */
enum { GLYPH_SLOT_BITS = 14, GLYPH_SLOTS = 1 << GLYPH_SLOT_BITS, GLYPH_LIMIT = GLYPH_SLOTS / 2, ATLAS_LIMIT = 4 << 20 };

static inline int cell_span(ws_cell cell) { return cell.style & FLAG(WS_WIDE) ? 2 : 1; }
static inline bool same_cell(ws_cell a, ws_cell b) { return a.text == b.text && a.style == b.style; }

/* Draws up to `count` cells, and returns how many. It stops when the strip is full, at a cell that is as `shown`
 * has it, or at one whose glyph is not at hand, which sets `wanted`. */
int ws_draw_strip(ws_blitter *blitter, const ws_cell *cells, const ws_cell *shown, int count);
void ws_forget_glyphs(ws_blitter *blitter);
void ws_forget_blends(ws_blitter *blitter);
