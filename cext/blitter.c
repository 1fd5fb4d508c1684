#include "blitter.h"

#include <stdlib.h>
#include <string.h>

#include "internal.h"
#include "pixels.h"

/* The atlas holds at most GLYPH_LIMIT narrow glyphs, so the hash table is never more than half full. */
enum { SLOT_BITS = 14, SLOTS = 1 << SLOT_BITS, GLYPH_LIMIT = SLOTS / 2, ATLAS_LIMIT = 4 << 20 };

void ws_blitter_invalidate(ws_blitter *blitter)
{
    memset(blitter->shown, 0xff, (size_t)(blitter->cols * blitter->rows) * sizeof(ws_cell));
    blitter->border_due = true;
    blitter->resume_row = 0;
}

ws_blitter *ws_blitter_new(const ws_surface *surface, int cols, int rows, int cell_width, int cell_height)
{
    if (cols * cell_width > surface->width || rows * cell_height > surface->height)
        return NULL;
    ws_blitter *blitter = malloc(sizeof *blitter);
    if (!blitter)
        return NULL;
    size_t atlas_size = (size_t)min(GLYPH_LIMIT, ATLAS_LIMIT / (cell_width * cell_height)) *
                        (size_t)(cell_width * cell_height);
    *blitter = (ws_blitter){
        .surface = *surface,
        .cols = cols,
        .rows = rows,
        .cell_width = cell_width,
        .cell_height = cell_height,
        .left = (surface->width - cols * cell_width) / 2,
        .top = (surface->height - rows * cell_height) / 2,
        .shown = calloc((size_t)(cols * rows), sizeof(ws_cell)),
        .row = calloc((size_t)cols, sizeof(ws_cell)),
        .strip = calloc((size_t)(surface->width * cell_height), sizeof(uint32_t)),
        .glyphs = calloc(SLOTS, sizeof(ws_glyph)),
        .atlas = malloc(atlas_size),
        .atlas_size = (uint32_t)atlas_size,
    };
    if (!blitter->shown || !blitter->row || !blitter->strip || !blitter->glyphs || !blitter->atlas) {
        ws_blitter_free(blitter);
        return NULL;
    }
    ws_blitter_invalidate(blitter);
    return blitter;
}

void ws_blitter_free(ws_blitter *blitter)
{
    free(blitter->shown);
    free(blitter->row);
    free(blitter->strip);
    free(blitter->glyphs);
    free(blitter->atlas);
    free(blitter);
}

/* The glyph's slot, or the free one where it belongs. */
static ws_glyph *glyph_slot(const ws_blitter *blitter, ws_glyph key)
{
    uint64_t hash = (key.text ^ (uint64_t)key.flags << 48) * 0x9e3779b97f4a7c15u;
    for (uint32_t index = (uint32_t)(hash >> (64 - SLOT_BITS));; index = (index + 1) % SLOTS) {
        ws_glyph *slot = &blitter->glyphs[index];
        if (!slot->address || (slot->text == key.text && slot->flags == key.flags))
            return slot;
    }
}

bool ws_blitter_add_glyph(ws_blitter *blitter, const uint8_t *coverage, size_t length)
{
    ws_glyph glyph = blitter->wanted;
    if (length != (size_t)(blitter->cell_width * blitter->cell_height * (glyph.flags & WS_WIDE ? 2 : 1)))
        return false;
    if (blitter->atlas_used + length > blitter->atlas_size) {
        memset(blitter->glyphs, 0, SLOTS * sizeof(ws_glyph));
        blitter->atlas_used = 0;
    }
    memcpy(blitter->atlas + blitter->atlas_used, coverage, length);
    glyph.address = blitter->atlas_used + 1;
    blitter->atlas_used += (uint32_t)length;
    *glyph_slot(blitter, glyph) = glyph;
    return true;
}

static uint32_t resolve(const ws_blitter *blitter, uint32_t colour, int default_index)
{
    return colour & WS_RGB ? colour & 0xffffff : blitter->palette[colour ? (int)(colour & 0xff) : default_index];
}

typedef struct {
    uint32_t ink, paper;
} colours;

static colours cell_colours(const ws_blitter *blitter, uint64_t style)
{
    uint32_t flags = (uint32_t)(style >> WS_FLAG_SHIFT), fg = style >> WS_FG_SHIFT & WS_COLOUR_MASK;
    int default_fg = flags & WS_BOLD ? WS_BOLD_FG : WS_DEFAULT_FG;
    if (flags & WS_UNDERLINE && blitter->underline_as_colour) {
        fg = 0;
        default_fg = WS_UNDERLINED_FG;
    } else if (flags & WS_BOLD && fg >= WS_INDEXED && fg < WS_INDEXED + 8) {
        fg += 8;
    }
    uint32_t ink = resolve(blitter, fg, default_fg);
    uint32_t paper = resolve(blitter, style >> WS_BG_SHIFT & WS_COLOUR_MASK, WS_DEFAULT_BG);
    if (flags & WS_DIM)
        ink = (ink >> 1 & 0x7f7f7f) + (paper >> 1 & 0x7f7f7f);
    return flags & WS_REVERSE ? (colours){paper, ink} : (colours){ink, paper};
}

static void draw_cursor_line(const ws_blitter *blitter, uint32_t *to, int width, uint32_t pixel)
{
    int height = blitter->cell_height, thickness = max(1, height / 8);
    bool is_bar = blitter->cursor_shape == WS_BAR_CURSOR;
    for (int y = is_bar ? 0 : height - thickness; y < height; y++)
        for (int x = 0; x < (is_bar ? min(thickness, width) : width); x++)
            to[y * blitter->surface.width + x] = pixel;
}

/* Draws one character into the strip. False if its glyph is not at hand. */
static bool draw_cell(ws_blitter *blitter, ws_cell cell, int column)
{
    uint32_t flags = (uint32_t)(cell.style >> WS_FLAG_SHIFT);
    uint32_t shaping = WS_WIDE | WS_BOLD | WS_ITALIC | WS_STRIKE | (blitter->underline_as_colour ? 0 : WS_UNDERLINE);
    ws_glyph key = flags & WS_HIDDEN ? (ws_glyph){0, flags & WS_WIDE, 0} : (ws_glyph){cell.text, flags & shaping, 0};
    uint32_t address = glyph_slot(blitter, key)->address;
    if (!address) {
        blitter->wanted = key;
        return false;
    }

    colours rgb = cell_colours(blitter, cell.style);
    uint32_t cursor_rgb = blitter->cursor_has_colour ? blitter->palette[WS_CURSOR_COLOUR] : rgb.ink;
    int cursor = flags & WS_CURSOR ? blitter->cursor_shape : WS_NO_CURSOR;
    if (cursor == WS_BLOCK_CURSOR)
        rgb = (colours){rgb.paper, cursor_rgb};
    uint32_t paper = ws_pack_colour(&blitter->surface, rgb.paper);
    uint32_t difference = paper ^ ws_pack_colour(&blitter->surface, rgb.ink);

    int width = blitter->cell_width * (flags & WS_WIDE ? 2 : 1), height = blitter->cell_height;
    int pitch = blitter->surface.width;
    const int8_t *restrict coverage = (const int8_t *)blitter->atlas + address - 1;
    uint32_t *corner = blitter->strip + column * blitter->cell_width;
    for (int y = 0; y < height; y++, coverage += width) {
        uint32_t *restrict to = corner + y * pitch;
        for (int x = 0; x < width; x++) {
            int32_t inked = coverage[x]; /* 255 widens to all ones, which spares a branch */
            to[x] = paper ^ (difference & (uint32_t)inked);
        }
    }
    if (cursor == WS_UNDERLINE_CURSOR || cursor == WS_BAR_CURSOR)
        draw_cursor_line(blitter, corner, width, ws_pack_colour(&blitter->surface, cursor_rgb));
    return true;
}

static void store_strip(ws_blitter *blitter, int row, int from, int end)
{
    int x = from * blitter->cell_width;
    for (int y = 0; y < blitter->cell_height; y++)
        ws_store_pixels(&blitter->surface, blitter->left + x, blitter->top + row * blitter->cell_height + y,
                        blitter->strip + y * blitter->surface.width + x, (end - from) * blitter->cell_width);
    blitter->cells_drawn += (uint64_t)(end - from);
}

static inline int cell_span(ws_cell cell) { return cell.style & FLAG(WS_WIDE) ? 2 : 1; }
static inline bool same_cell(ws_cell a, ws_cell b) { return a.text == b.text && a.style == b.style; }

static bool draw_row(ws_blitter *blitter, const ws_cell *cells, int row)
{
    ws_cell *shown = blitter->shown + row * blitter->cols;
    if (!memcmp(shown, cells, (size_t)blitter->cols * sizeof(ws_cell)))
        return true;
    bool has_glyphs = true;
    for (int x = 0; x < blitter->cols && has_glyphs;) {
        int from = x;
        while (x < blitter->cols && !same_cell(cells[x], shown[x]) && (has_glyphs = draw_cell(blitter, cells[x], x)))
            x += cell_span(cells[x]);
        if (x > from) {
            store_strip(blitter, row, from, x);
            memcpy(shown + from, cells + from, (size_t)(x - from) * sizeof(ws_cell));
        } else {
            x += cell_span(cells[x]);
        }
    }
    return has_glyphs;
}

static void draw_border(ws_blitter *blitter)
{
    const ws_surface *surface = &blitter->surface;
    uint32_t paper = ws_pack_colour(surface, blitter->palette[WS_DEFAULT_BG]);
    for (int x = 0; x < surface->width; x++)
        blitter->strip[x] = paper;
    int right = blitter->left + blitter->cols * blitter->cell_width;
    for (int y = 0; y < surface->height; y++) {
        bool beside_grid = y >= blitter->top && y < blitter->top + blitter->rows * blitter->cell_height;
        ws_store_pixels(surface, 0, y, blitter->strip, beside_grid ? blitter->left : right);
        ws_store_pixels(surface, right, y, blitter->strip, surface->width - right);
    }
    blitter->border_due = false;
}

bool ws_blit(ws_blitter *blitter, const ws_grid *grid, bool cursor_visible)
{
    if (grid->cols != blitter->cols || grid->rows != blitter->rows)
        return true;
    if (blitter->border_due)
        draw_border(blitter);
    for (int y = blitter->resume_row; y < grid->rows; y++) {
        const ws_cell *cells = line_at(grid, y)->cells;
        if (cursor_visible && y == grid->y) {
            cells = memcpy(blitter->row, cells, (size_t)grid->cols * sizeof(ws_cell));
            blitter->row[grid->x - !!(cells[grid->x].style & FLAG(WS_TAIL))].style |= FLAG(WS_CURSOR);
        }
        if (!draw_row(blitter, cells, y)) {
            blitter->resume_row = y;
            return false;
        }
    }
    blitter->resume_row = 0;
    return true;
}
