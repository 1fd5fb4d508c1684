/* Shared by the C files and hidden from Python. */
#pragma once
#include "grid.h"

_Static_assert(sizeof(ws_cell) == 16, "Python reads a cell as two 64-bit words");

#define FLAG(flags) ((uint64_t)(flags) << WS_FLAG_SHIFT)
#define EXTRA(flags) ((uint64_t)(flags) << WS_CODE_BITS)
#define CODE(cell) ((uint32_t)(cell).text & WS_CODE_MASK)
#define REPLACEMENT_CHARACTER 0xfffd
#define GOLDEN_RATIO 0x9e3779b97f4a7c15u /* times a key, it spreads that over the high bits */

static inline int min(int a, int b) { return a < b ? a : b; }
static inline int max(int a, int b) { return a > b ? a : b; }
static inline int clamp(int value, int low, int high) { return min(max(value, low), high); }

static inline bool is_character(uint32_t code) { return code >= ' ' && code <= 0x10ffff && code >> 11 != 0xd800 >> 11; }

static inline bool is_cell_code(const ws_grid *grid, uint32_t code)
{
    return is_character(code) || code - WS_FIRST_CLUSTER < (uint32_t)grid->clusters.count;
}

static inline uint32_t underline_colour(uint64_t text) { return (uint32_t)(text >> WS_UNDERLINE_COLOUR_SHIFT); }
static inline bool has_tile(uint64_t text) { return underline_colour(text) >= WS_TILE; }
static inline uint64_t without_tile(uint64_t text)
{
    return has_tile(text) ? text % ((uint64_t)1 << WS_UNDERLINE_COLOUR_SHIFT) : text;
}

static inline int tile_index(uint64_t text) { return (int)(underline_colour(text) - WS_TILE); }

static inline ws_tile *tile_of(const ws_pictures *pictures, uint64_t text)
{
    return has_tile(text) && tile_index(text) < pictures->count ? pictures->tiles[tile_index(text)] : NULL;
}

/* For a cell of this size, which the font may have changed since the tile was made. */
static inline uint32_t scaled_pixel(const ws_tile *tile, int x, int y, int width, int height)
{
    return tile->pixels[y * tile->height / height * tile->width + x * tile->width / width];
}

static inline ws_line *page_line(const ws_page *page, int rows, int y)
{
    int index = page->origin + y;
    return &page->lines[index < rows ? index : index - rows];
}

static inline ws_line *line_at(const ws_grid *grid, int y) { return page_line(&grid->page, grid->rows, y); }

/* Call before cutting a line just left of cell x: half a wide character must not remain. */
static inline void cut_before(ws_line *line, int x)
{
    if (x < line->used && line->cells[x].style & FLAG(WS_TAIL)) {
        ws_cell blank = {0, line->cells[x].style & ~FLAG(WS_TAIL)};
        line->cells[x - 1] = line->cells[x] = blank;
    }
}

/* Margins bind the cursor only while it is on their inner side. */
static inline int left_limit(const ws_grid *grid) { return grid->x >= grid->left ? grid->left : 0; }
static inline int right_limit(const ws_grid *grid) { return grid->x <= grid->right ? grid->right : grid->cols - 1; }
static inline bool between_side_margins(const ws_grid *grid) { return grid->x >= grid->left && grid->x <= grid->right; }

/* Whether cells can be written from the cursor on, as long as they stay short of the last column. */
static inline bool overwrites_in_place(const ws_grid *grid) { return !grid->wrap_pending && !grid->insert_mode; }

/* Moves the cursor to `cell`, after a short cut has written the cells before it in place. */
static inline void finish_run(ws_grid *grid, ws_line *line, ws_cell *cell)
{
    if (cell > line->cells + grid->x) {
        if (cell->style & FLAG(WS_TAIL)) /* its left half is gone */
            *cell = (ws_cell){0, cell->style & ~FLAG(WS_TAIL)};
        grid->last_printed = CODE(cell[-1].text ? cell[-1] : cell[-2]);
        grid->x = (int)(cell - line->cells);
        line->used = max(line->used, grid->x);
    }
}

/* grid.c */
typedef uint64_t ws_sweeper(void *context, uint64_t text);
/* Replaces the `text` of each cell that has a cluster or extras: on the screen first, and in the oldest rows last. */
void ws_sweep(ws_grid *grid, ws_sweeper *replace, void *context);
/* Never 0, and not the same for two tables. */
uint32_t ws_new_serial(void);

/* clusters.c */
/* The width that a cluster has once `next` is added, or 0 if `next` starts another. */
int ws_cluster_width(const ws_grid *grid, uint32_t cluster, int width, uint32_t next);
uint32_t ws_copy_cluster(ws_grid *to, const ws_grid *from, uint32_t cluster);
void ws_collect_clusters(ws_grid *grid);
void ws_free_clusters(ws_grid *grid);

/* pictures.c */
/* The pixels over a cell, to paint on until the next call; a new tile is filled with `ground`. NULL if memory is short.
 * Call seal_tiles() before anything else may use the grid. */
uint32_t *ws_open_tile(ws_grid *grid, int x, int y, uint32_t ground);
static inline void seal_tiles(ws_grid *grid) { grid->pictures.sealed = grid->pictures.count; }
void ws_collect_pictures(ws_grid *grid);
void ws_free_pictures(ws_grid *grid);

/* tektronix.c */
bool ws_tek_is_sound(const ws_tek *tek);

/* edit.c */
void ws_erase_cells(ws_grid *grid, int y, int from, int end);
void ws_erase_rows(ws_grid *grid, int from, int end);
void ws_erase_unless(ws_grid *grid, int y, int from, int end, uint64_t spared);
void ws_shift_cells(ws_grid *grid, int count);
void ws_shift_columns(ws_grid *grid, int x, int count);
void ws_scroll(ws_grid *grid, int top, int count);
void ws_scroll_up(ws_grid *grid, int count);
void ws_index(ws_grid *grid);

/* reflow.c. A cursor's column may be the width, which stands for a pending wrap. */
typedef struct {
    int x, y;
} ws_point;

ws_point ws_reflow(ws_grid *grid, const ws_page *from, ws_point cursor, ws_page *to, int cols, int rows);

/* history.c */
void ws_history_push(ws_history *history, const ws_line *line);
void ws_history_sweep(ws_history *history, ws_sweeper *replace, void *context);
const ws_line *ws_history_row(ws_history *history, int rows_back);

/* blocks.c */
void ws_history_clear(ws_history *history);

/* print.c */
void ws_print(ws_grid *grid, uint32_t code);
bool ws_maps_ascii_to_itself(const ws_grid *grid);
void ws_print_bytes(ws_grid *grid, const uint8_t *bytes, size_t length, bool maps_to_itself);
const uint8_t *ws_print_easy_utf8(ws_grid *grid, const uint8_t *at, const uint8_t *end);
void ws_repeat(ws_grid *grid, int count);
void ws_wrap(ws_grid *grid);
