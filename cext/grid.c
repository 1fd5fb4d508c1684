/* A grid's memory: creating, resizing and checking it. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "internal.h"
#include "vectors.h"

static void page_free(ws_page *page)
{
    free(page->lines);
    free(page->storage);
}

static bool page_init(ws_page *page, int cols, int rows)
{
    page->origin = 0;
    page->lines = calloc((size_t)rows, sizeof(ws_line));
    page->storage = calloc((size_t)cols * (size_t)rows + GROUP, sizeof(ws_cell)); /* split() reads whole groups */
    if (!page->lines || !page->storage)
        return false;
    for (int y = 0; y < rows; y++)
        page->lines[y].cells = page->storage + y * cols;
    return true;
}

/* The alternate page is only cut: its program draws it anew. */
static ws_point page_cut(ws_grid *grid, const ws_page *from, ws_point cursor, ws_page *to, int cols, int rows)
{
    int dropped = max(0, cursor.y - (rows - 1));
    for (int y = 0; y < rows && y + dropped < grid->rows; y++) {
        ws_line *line = page_line(from, grid->rows, y + dropped);
        cut_before(line, cols);
        to->lines[y].marks = line->marks;
        to->lines[y].used = min(line->used, cols);
        memcpy(to->lines[y].cells, line->cells, (size_t)to->lines[y].used * sizeof(ws_cell));
    }
    return (ws_point){min(cursor.x, cols - 1), cursor.y - dropped};
}

int ws_grid_resize(ws_grid *grid, int cols, int rows, int hidden_cursor_row)
{
    if (cols < 1 || rows < 1 || cols > WS_MAX_SIDE || rows > WS_MAX_SIDE)
        return -1;
    ws_page page = {0}, hidden_page = {0};
    if (!page_init(&page, cols, rows) || !page_init(&hidden_page, cols, rows)) {
        page_free(&page);
        page_free(&hidden_page);
        return -1;
    }
    ws_point cursor = {grid->x + grid->wrap_pending, grid->y}, hidden = {0, hidden_cursor_row};
    if (grid->rows) {
        hidden.y = clamp(hidden.y, 0, grid->rows - 1);
        cursor = (grid->alternate ? page_cut : ws_reflow)(grid, &grid->page, cursor, &page, cols, rows);
        hidden = (grid->alternate ? ws_reflow : page_cut)(grid, &grid->hidden_page, hidden, &hidden_page, cols, rows);
    }
    page_free(&grid->page);
    page_free(&grid->hidden_page);
    grid->page = page;
    grid->hidden_page = hidden_page;

    grid->cols = cols;
    grid->rows = rows;
    grid->wrap_pending = cursor.x == cols;
    grid->x = min(cursor.x, cols - 1);
    grid->y = cursor.y;
    grid->top = grid->left = 0;
    grid->bottom = rows - 1;
    grid->right = cols - 1;
    return hidden.y;
}

ws_grid *ws_grid_new(int cols, int rows)
{
    ws_grid *grid = calloc(1, sizeof *grid);
    if (!grid || ws_grid_resize(grid, cols, rows, 0) < 0) {
        free(grid);
        return NULL;
    }
    grid->cell_width = 8, grid->cell_height = 16;
    return grid;
}

void ws_grid_free(ws_grid *grid)
{
    page_free(&grid->page);
    page_free(&grid->hidden_page);
    ws_history_reset(grid, 0);
    ws_free_clusters(grid);
    ws_free_pictures(grid);
    free(grid);
}

uint32_t ws_new_serial(void)
{
    static atomic_uint last;
    return atomic_fetch_add(&last, 2) + 1;
}

static void page_sweep(const ws_page *page, int rows, ws_sweeper *replace, void *context)
{
    for (int y = rows - 1; y >= 0; y--) {
        const ws_line *line = page_line(page, rows, y);
        for (ws_cell *cell = line->cells; cell < line->cells + line->used; cell++)
            if (cell->text >= WS_FIRST_CLUSTER)
                cell->text = replace(context, cell->text);
    }
}

void ws_sweep(ws_grid *grid, ws_sweeper *replace, void *context)
{
    page_sweep(&grid->page, grid->rows, replace, context);
    page_sweep(&grid->hidden_page, grid->rows, replace, context);
    ws_history_sweep(&grid->history, replace, context);
}

void ws_grid_collect(ws_grid *grid)
{
    ws_collect_clusters(grid);
    ws_collect_pictures(grid);
}

static uint64_t renumber_link(void *count, uint64_t text)
{
    int link = text >> WS_LINK_SHIFT & WS_LINK_MASK;
    return text - ((uint64_t)min(link, *(int *)count) << WS_LINK_SHIFT);
}

void ws_drop_links(ws_grid *grid, int count) { ws_sweep(grid, renumber_link, &count); }

const ws_line *ws_grid_line(ws_grid *grid, int y)
{
    static const ws_line outside = {0};
    if (y >= grid->rows || y < -grid->history.count)
        return &outside;
    return y < 0 ? ws_history_row(&grid->history, -y) : line_at(grid, y);
}

static bool line_is_sound(const ws_grid *grid, const ws_line *line)
{
    bool tail_due = false;
    for (int x = 0; x < grid->cols; x++) {
        ws_cell cell = line->cells[x];
        if (CODE(cell) && (tail_due || !is_cell_code(grid, CODE(cell))))
            return false;
        if (tail_due != !!(cell.style & FLAG(WS_TAIL)) || (x >= line->used && (cell.text || cell.style)))
            return false;
        tail_due = cell.style & FLAG(WS_WIDE);
    }
    return !tail_due && line->used >= 0 && line->used <= grid->cols;
}

/* The invariants that the other files rely on; for tests and the fuzzer. */
bool ws_grid_is_sound(const ws_grid *grid)
{
    for (int y = 0; y < grid->rows; y++)
        if (!line_is_sound(grid, &grid->page.lines[y]) || !line_is_sound(grid, &grid->hidden_page.lines[y]))
            return false;
    return ws_tek_is_sound(&grid->tek) && 0 <= grid->x && grid->x < grid->cols &&
           0 <= grid->y && grid->y < grid->rows &&
           0 <= grid->top && grid->top <= grid->bottom && grid->bottom < grid->rows &&
           0 <= grid->left && grid->left <= grid->right && grid->right < grid->cols;
}
