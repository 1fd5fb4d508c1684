/* Finds what differs from the display, and has it drawn. */
#include "blitter.h"

#include <stdlib.h>
#include <string.h>

#include "strip.h"

/* The strip is small enough for the processor's nearest caches. */
enum { STRIP_PIXELS = 8192, CACHE_LINE = 64, LINE_PIXELS = CACHE_LINE / sizeof(uint32_t) };
enum { BLEND_LIMIT = 1024, BLENDED_PIXELS = 256 * 1024 };

void ws_blitter_invalidate(ws_blitter *blitter)
{
    memset(blitter->shown, 0xff, (size_t)(blitter->cols * blitter->rows) * sizeof(ws_cell));
    memset(blitter->known_colours, 0xff, sizeof blitter->known_colours);
    ws_forget_blends(blitter);
    blitter->shown_flags = WS_WIDE | WS_BOLD | WS_ITALIC | WS_STRIKE | WS_OVERLINE;
    blitter->shown_flags |= blitter->underline_as_colour ? 0 : WS_UNDERLINE;
    blitter->border_due = true;
    blitter->resume_row = 0;
}

ws_blitter *ws_blitter_new(ws_surface *surface, int cell_width, int cell_height)
{
    ws_box whole = ws_surface_box(surface);
    int cols = min(whole.right / cell_width, WS_MAX_SIDE), rows = min(whole.bottom / cell_height, WS_MAX_SIDE);
    if (!cols || !rows)
        return NULL;
    ws_blitter *blitter = malloc(sizeof *blitter);
    if (!blitter)
        return NULL;
    size_t atlas_size = (size_t)min(GLYPH_LIMIT, ATLAS_LIMIT / (cell_width * cell_height)) *
                        (size_t)(cell_width * cell_height);
    int strip_cells = max(2, STRIP_PIXELS / (cell_width * cell_height));
    int strip_width = (strip_cells * cell_width + LINE_PIXELS - 1) / LINE_PIXELS * LINE_PIXELS;
    int blend_slots = clamp(BLENDED_PIXELS / (cell_width * cell_height), 1, BLEND_LIMIT);
    *blitter = (ws_blitter){
        .surface = surface,
        .cell_width = cell_width,
        .cell_height = cell_height,
        .shown = calloc((size_t)(cols * rows), sizeof(ws_cell)),
        .row = calloc((size_t)cols, sizeof(ws_cell)),
        .strip = aligned_alloc(CACHE_LINE, (size_t)(strip_width * cell_height) * sizeof(uint32_t)),
        .strip_cells = strip_cells,
        .strip_width = strip_width,
        .glyphs = calloc(GLYPH_SLOTS, sizeof(ws_glyph)),
        .atlas = malloc(atlas_size),
        .atlas_size = (uint32_t)atlas_size,
        .blends = calloc((size_t)blend_slots, sizeof(ws_blend)),
        .blended = malloc((size_t)(blend_slots * cell_width * cell_height) * sizeof(uint32_t)),
        .blend_slots = blend_slots,
    };
    if (!blitter->shown || !blitter->row || !blitter->strip || !blitter->glyphs || !blitter->atlas ||
        !blitter->blends || !blitter->blended) {
        ws_blitter_free(blitter);
        return NULL;
    }
    return blitter;
}

void ws_blitter_free(ws_blitter *blitter)
{
    free(blitter->shown);
    free(blitter->row);
    free(blitter->strip);
    free(blitter->glyphs);
    free(blitter->atlas);
    free(blitter->blends);
    free(blitter->blended);
    free(blitter);
}

static void store_strip(ws_blitter *blitter, int row, int from, int end)
{
    int width = blitter->cell_width, y = blitter->top + row * blitter->cell_height;
    ws_box box = {blitter->left + from * width, y, blitter->left + end * width, y + blitter->cell_height};
    ws_store(blitter->surface, box, blitter->strip, 1, blitter->strip_width);
    blitter->cells_drawn += (uint64_t)(end - from);
}

static bool row_shows(const ws_blitter *blitter, int row, const ws_cell *cells)
{
    return !memcmp(blitter->shown + row * blitter->cols, cells, (size_t)blitter->cols * sizeof(ws_cell));
}

static bool draw_row(ws_blitter *blitter, const ws_cell *cells, int row)
{
    ws_cell *shown = blitter->shown + row * blitter->cols;
    if (row_shows(blitter, row, cells))
        return true;
    for (int x = 0; x < blitter->cols;) {
        if (same_cell(cells[x], shown[x])) {
            x += cell_span(cells[x]);
            continue;
        }
        int drawn = ws_draw_strip(blitter, cells + x, shown + x, blitter->cols - x);
        if (!drawn)
            return false;
        store_strip(blitter, row, x, x + drawn);
        memcpy(shown + x, cells + x, (size_t)drawn * sizeof(ws_cell));
        x += drawn;
    }
    return true;
}

/* The part of it between two heights. */
static void draw_border(ws_blitter *blitter, int from, int end)
{
    int width = ws_surface_box(blitter->surface).right, bottom = blitter->top + blitter->rows * blitter->cell_height;
    int first = max(from, blitter->top), last = min(end, bottom);
    int right = blitter->left + blitter->cols * blitter->cell_width;
    ws_box sides[] = {{0, from, width, min(end, blitter->top)}, {0, max(from, bottom), width, end},
                      {0, first, blitter->left, last}, {right, first, width, last}};
    for (int i = 0; i < 4; i++)
        ws_surface_fill(blitter->surface, sides[i], blitter->palette[WS_DEFAULT_BG]);
}

/* Where the ring has turned, moves the picture's origin to match, if that leaves fewer rows to draw. */
static void pan(ws_blitter *blitter, const ws_grid *grid)
{
    ws_surface *surface = blitter->surface;
    int count = (grid->page.origin - blitter->origin + grid->rows) % grid->rows, kept = grid->rows - count, gain = 0;
    int distance = count * blitter->cell_height;
    if (!count || distance > blitter->pan_limit || surface->rotation)
        return;
    for (int y = 0; y < grid->rows; y++) {
        const ws_cell *cells = line_at(grid, y)->cells;
        gain += (y < kept && row_shows(blitter, y + count, cells)) - row_shows(blitter, y, cells);
    }
    if (gain <= 0)
        return;
    if (surface->top + distance > blitter->pan_limit) {
        surface->top = 0;
        ws_blitter_invalidate(blitter);
        return;
    }
    surface->top += distance;
    memmove(blitter->shown, blitter->shown + count * grid->cols, (size_t)(kept * grid->cols) * sizeof(ws_cell));
    memset(blitter->shown + kept * grid->cols, 0xff, (size_t)(count * grid->cols) * sizeof(ws_cell));
    draw_border(blitter, max(0, blitter->top - distance), blitter->top);
    draw_border(blitter, surface->height - distance, surface->height);
}

static const ws_cell *cells_to_show(ws_blitter *blitter, const ws_grid *grid, int y, bool cursor_visible)
{
    const ws_cell *cells = line_at(grid, y)->cells;
    bool has_cursor = cursor_visible && y == grid->y;
    if (!has_cursor && !blitter->blinked_off)
        return cells;
    ws_cell *row = memcpy(blitter->row, cells, (size_t)grid->cols * sizeof(ws_cell));
    for (int x = 0; blitter->blinked_off && x < grid->cols; x++)
        row[x].style |= row[x].style & FLAG(WS_BLINK) ? FLAG(WS_HIDDEN) : 0;
    if (has_cursor)
        row[grid->x - !!(row[grid->x].style & FLAG(WS_TAIL))].style |= FLAG(WS_CURSOR);
    return row;
}

static bool still_blinks(const ws_blitter *blitter)
{
    for (int i = 0; i < blitter->cols * blitter->rows; i++)
        if (blitter->shown[i].style & FLAG(WS_BLINK))
            return true;
    return false;
}

static bool has_cluster(uint64_t text) { return (text & WS_CODE_MASK) >= WS_FIRST_CLUSTER; }

/* In another grid, or after a collection, the same number stands for something else. True if that has happened. */
static bool follow_table(ws_blitter *blitter, uint32_t *known, uint32_t serial, bool refers_to_it(uint64_t text))
{
    if (!serial || serial == *known)
        return false;
    *known = serial;
    for (ws_cell *cell = blitter->shown; cell < blitter->shown + blitter->cols * blitter->rows; cell++)
        if (refers_to_it(cell->text))
            memset(cell, 0xff, sizeof *cell);
    return true;
}

bool ws_blit(ws_blitter *blitter, const ws_grid *grid, bool cursor_visible)
{
    ws_box whole = ws_surface_box(blitter->surface);
    int spare_width = whole.right - grid->cols * blitter->cell_width;
    int spare_height = whole.bottom - grid->rows * blitter->cell_height;
    if (spare_width < 0 || spare_height < 0)
        return true;
    if (grid->cols != blitter->cols || grid->rows != blitter->rows) {
        blitter->cols = grid->cols, blitter->rows = grid->rows;
        blitter->left = spare_width / 2, blitter->top = spare_height / 2;
        ws_blitter_invalidate(blitter);
    }
    blitter->pictures = &(blitter->original ? blitter->original : grid)->pictures;
    follow_table(blitter, &blitter->pictures_serial, blitter->pictures->serial, has_tile);
    if (follow_table(blitter, &blitter->clusters_serial, grid->clusters.serial, has_cluster))
        ws_forget_glyphs(blitter);
    if (!blitter->border_due && !blitter->resume_row)
        pan(blitter, grid);
    blitter->origin = grid->page.origin;
    if (blitter->border_due)
        draw_border(blitter, 0, whole.bottom);
    blitter->border_due = false;
    for (int y = blitter->resume_row; y < grid->rows; y++) {
        if (!draw_row(blitter, cells_to_show(blitter, grid, y, cursor_visible), y)) {
            blitter->resume_row = y;
            return false;
        }
    }
    blitter->resume_row = 0;
    blitter->blinks = blitter->blinks && still_blinks(blitter);
    return true;
}
