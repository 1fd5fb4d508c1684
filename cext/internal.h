/* Shared by the C files and hidden from Python. */
#pragma once
#include "grid.h"

_Static_assert(sizeof(ws_cell) == 16, "Python reads a cell as two 64-bit words");

#define FLAG(flags) ((uint64_t)(flags) << WS_FLAG_SHIFT)
#define REPLACEMENT_CHARACTER 0xfffd

static inline int min(int a, int b) { return a < b ? a : b; }
static inline int max(int a, int b) { return a > b ? a : b; }
static inline int clamp(int value, int low, int high) { return min(max(value, low), high); }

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

/* edit.c */
void ws_erase_cells(ws_grid *grid, int y, int from, int end);
void ws_erase_rows(ws_grid *grid, int from, int end);
void ws_shift_cells(ws_grid *grid, int count);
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
void ws_history_clear(ws_history *history);
const ws_line *ws_history_row(ws_history *history, int rows_back);

/* print.c */
void ws_print(ws_grid *grid, uint32_t code);
bool ws_maps_ascii_to_itself(const ws_grid *grid);
void ws_print_bytes(ws_grid *grid, const uint8_t *bytes, size_t length, bool maps_to_itself);
const uint8_t *ws_print_easy_utf8(ws_grid *grid, const uint8_t *at, const uint8_t *end);
void ws_repeat(ws_grid *grid, int count);
void ws_wrap(ws_grid *grid);
