/* A libFuzzer target for the scanner, the grid and the blitter. An input is a header, then terminal output.
 * Where the scanner would call Python, the target makes one of the changes that Python can make. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "blitter.h"
#include "internal.h"
#include "scanner.h"

enum { MAX_TABLES = 32, MAX_COLS = 24, MAX_ROWS = 8, CELL_WIDTH = 2, CELL_HEIGHT = 3 };

typedef struct {
    uint8_t table, cols, rows, traits, chunk, format;
} header;

typedef struct {
    ws_surface surface;
    size_t size;
    ws_blitter *blitter;
} canvas;

static ws_table tables[MAX_TABLES];
static size_t table_count;

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), abort()))

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    FILE *file = fopen("tables", "rb");
    REQUIRE(file && (table_count = fread(tables, sizeof(ws_table), MAX_TABLES, file)));
    return fclose(file);
}

static void stand_in_for_python(ws_grid *grid, const ws_scanner *scanner)
{
    int a = scanner->params[0], b = scanner->params[1];
    switch ((scanner->rule + scanner->count) % 12) {
    case 0: grid->autowrap ^= 1; break;
    case 1: grid->insert_mode ^= 1; break;
    case 2: grid->origin_mode ^= 1; break;
    case 3: grid->reverse_wrap ^= 1; break;
    case 4: grid->newline_mode ^= 1; break;
    case 5: grid->wrap_pending ^= 1; break;
    case 6: grid->tab_stops[grid->x] ^= 1; break;
    case 7: ws_apply(grid, WS_SWAP_PAGES, 0, 0); break;
    case 8: ws_apply(grid, WS_FILL_SCREEN, 'E', 0); break;
    case 9: ws_apply(grid, WS_SET_REGION, a, b); break;
    case 10: REQUIRE(ws_grid_resize(grid, 1 + a % MAX_COLS, 1 + b % MAX_ROWS, a % grid->rows)); break;
    case 11:
        grid->left = min(a % grid->cols, b % grid->cols);
        grid->right = max(a % grid->cols, b % grid->cols);
        break;
    }
}

static canvas canvas_new(const ws_grid *grid, uint8_t format)
{
    int bytes = 2 + format % 3, bits = bytes == 2 ? 5 : 8;
    int width = grid->cols * CELL_WIDTH + (format >> 2 & 3), height = grid->rows * CELL_HEIGHT + (format >> 4 & 3);
    canvas made = {{NULL, width, height, width * bytes + 1, bytes, {2 * bits, bits}, {bits, bits}, {0, bits}, {0, 0}},
                   (size_t)((width * bytes + 1) * height - 1), NULL};
    made.surface.pixels = calloc(made.size, 1);
    REQUIRE(made.blitter = ws_blitter_new(&made.surface, grid->cols, grid->rows, CELL_WIDTH, CELL_HEIGHT));
    made.blitter->cursor_shape = format >> 6;
    made.blitter->underline_as_colour = format & 1;
    for (uint32_t i = 0; i < WS_PALETTE_SIZE; i++)
        made.blitter->palette[i] = i * 0x9e3779u & 0xffffff;
    return made;
}

static void canvas_free(canvas *old)
{
    ws_blitter_free(old->blitter);
    free(old->surface.pixels);
}

static void paint(canvas *on, const ws_grid *grid)
{
    while (!ws_blit(on->blitter, grid, true)) {
        ws_glyph wanted = on->blitter->wanted;
        uint8_t coverage[2 * CELL_WIDTH * CELL_HEIGHT];
        for (size_t i = 0; i < sizeof coverage; i++)
            coverage[i] = (wanted.text + wanted.flags) >> i & 1 ? 255 : 0;
        REQUIRE(ws_blitter_add_glyph(on->blitter, coverage, sizeof coverage / (wanted.flags & WS_WIDE ? 1 : 2)));
    }
}

static ws_grid *grid_new(header options)
{
    ws_grid *grid = ws_grid_new(1 + options.cols % MAX_COLS, 1 + options.rows % MAX_ROWS);
    grid->autowrap = true;
    grid->scroll_step = 1;
    grid->wraps_at_once = options.traits & 1;
    grid->erase_keeps = options.traits & 2 ? (uint64_t)WS_COLOUR_MASK << WS_BG_SHIFT : 0;
    for (int x = 0; x < MAX_COLS; x += 8)
        grid->tab_stops[x] = true;
    for (uint32_t byte = 0x20; byte < 256; byte++)
        grid->charmap[byte] = ws_width(byte) > 0 ? byte : 0;
    return grid;
}

static void feed(ws_scanner *scanner, const ws_table *table, ws_grid *grid, const uint8_t *data, size_t at, size_t end)
{
    while (at < end) {
        at = ws_scan(scanner, table, grid, data, at, end);
        if (scanner->wants_python)
            stand_in_for_python(grid, scanner);
    }
    REQUIRE(ws_grid_is_sound(grid));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    header options;
    if (size < sizeof options)
        return 0;
    memcpy(&options, data, sizeof options);
    const ws_table *table = &tables[options.table % table_count];
    ws_grid *whole = grid_new(options), *chunked = grid_new(options);
    ws_scanner whole_scanner = {0}, chunked_scanner = {0};
    feed(&whole_scanner, table, whole, data, sizeof options, size);

    canvas live = canvas_new(chunked, options.format);
    for (size_t at = sizeof options, step = options.chunk + 1u; at < size; at += step) {
        feed(&chunked_scanner, table, chunked, data, at, at + step < size ? at + step : size);
        if (chunked->cols != live.blitter->cols || chunked->rows != live.blitter->rows) {
            canvas_free(&live);
            live = canvas_new(chunked, options.format);
        }
        paint(&live, chunked);
    }
    paint(&live, chunked);

    /* Neither the split of the input nor drawing only the damage may change a cell or a pixel. */
    REQUIRE(whole->cols == chunked->cols && whole->rows == chunked->rows);
    REQUIRE(whole->x == chunked->x && whole->y == chunked->y && whole->pen == chunked->pen);
    for (int y = 0; y < whole->rows; y++)
        REQUIRE(!memcmp(line_at(whole, y)->cells, line_at(chunked, y)->cells, (size_t)whole->cols * sizeof(ws_cell)));
    canvas fresh = canvas_new(whole, options.format);
    paint(&fresh, whole);
    REQUIRE(!memcmp(fresh.surface.pixels, live.surface.pixels, fresh.size));

    canvas_free(&fresh);
    canvas_free(&live);
    ws_grid_free(whole);
    ws_grid_free(chunked);
    return 0;
}
