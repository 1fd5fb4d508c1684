/* A libFuzzer target for the parsers, the grid and the blitter. An input is a header, then terminal output.
 * Where the scanner would call Python, the target makes one of the changes that Python can make. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "blitter.h"
#include "internal.h"
#include "rectangles.h"
#include "scanner.h"
#include "sixel.h"

enum { MAX_TABLES = 32, MAX_COLS = 24, MAX_ROWS = 8, CELL_WIDTH = 2, CELL_HEIGHT = 5, HISTORY = 5 };

typedef struct {
    uint8_t table, cols, rows, traits, chunk, format, turn;
} header;

typedef struct {
    ws_surface *surface;
    ws_blitter *blitter;
} canvas;

/* A grid and one source of output. */
typedef struct {
    ws_grid *grid;
    const ws_table *table, *own_table;
    ws_scanner scanner;
    ws_sixel *sixel;
} terminal;

static const ws_table *tektronix;
static ws_table tables[MAX_TABLES];
static size_t table_count;

#define REQUIRE(condition) ((condition) ? (void)0 : (fprintf(stderr, "failed: %s\n", #condition), abort()))

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    FILE *file = fopen("tables", "rb");
    REQUIRE(file && (table_count = fread(tables, sizeof(ws_table), MAX_TABLES, file)));
    for (size_t i = 0; i < table_count; i++)
        tektronix = tables[i].is_tektronix ? &tables[i] : tektronix;
    REQUIRE(tektronix);
    return fclose(file);
}

static void drop_sixel(terminal *term)
{
    if (term->sixel)
        ws_sixel_free(term->sixel);
    term->sixel = NULL;
}

/* Any DCS is taken for a picture, and its first three bytes for the parameters and the modes. */
static void take_sixel(terminal *term)
{
    ws_scanner *scanner = &term->scanner;
    const uint8_t *text = scanner->string;
    if (!scanner->string_taken) {
        drop_sixel(term);
        term->sixel = ws_sixel_new(text[0] & 0xf, text[2] & 0xf, term->grid->cols * term->grid->cell_width);
    }
    if (!term->sixel || !ws_sixel_write(term->sixel, text, (size_t)min(scanner->string_length, WS_STRING_KEPT))) {
        drop_sixel(term);
    } else if (scanner->state == WS_STRING) {
        scanner->string_taken += scanner->string_length;
        scanner->string_length = 0;
    } else {
        ws_sixel_place(term->sixel, term->grid, text[1] % 3);
        drop_sixel(term);
    }
}

/* Damaged saved state. */
static void load(ws_grid *grid, const uint8_t *bytes, int length)
{
    ws_clusters_load(grid, bytes, length / (int)sizeof(ws_cluster));
    ws_line_load(grid, grid->y, bytes, length / (int)sizeof(ws_cell), length & 1, bytes[0]);
}

static void change_a_mode(ws_grid *grid, int choice)
{
    bool *modes[] = {&grid->autowrap, &grid->insert_mode, &grid->origin_mode, &grid->reverse_wrap,
                     &grid->reverse_wrap_anywhere, &grid->newline_mode, &grid->wrap_pending, &grid->tab_stops[grid->x],
                     &grid->tab_wraps_first, &grid->has_guarded, &grid->c1_controls, &grid->measures_clusters};
    *modes[(size_t)choice % (sizeof modes / sizeof *modes)] ^= 1;
}

static void stand_in_for_python(terminal *term)
{
    ws_grid *grid = term->grid;
    const ws_scanner *scanner = &term->scanner;
    if (scanner->rule && scanner->rule == term->table->string['P']) {
        take_sixel(term);
        return;
    }
    /* Only these parameters are sure not to depend on how the input was split. */
    int params[WS_MAX_PARAMS] = {0};
    memcpy(params, scanner->params, (size_t)max(scanner->count, 1) * sizeof *params);
    int a = params[0], b = params[1];
    ws_area area = {a - 1, b - 1, params[2] - 1, params[3] - 1};
    switch ((scanner->rule + scanner->count) % 24) {
    case 0: ws_apply(grid, WS_SWAP_PAGES, 0, 0); break;
    case 1: ws_apply(grid, WS_FILL_SCREEN, 'E', a & 1); break;
    case 2: ws_apply(grid, WS_SET_REGION, a, b); break;
    case 3: REQUIRE(ws_grid_resize(grid, 1 + a % MAX_COLS, 1 + b % MAX_ROWS, a % grid->rows) >= 0); break;
    case 4:
        grid->left = min(a % grid->cols, b % grid->cols);
        grid->right = max(a % grid->cols, b % grid->cols);
        break;
    case 5: ws_copy_area(grid, area, (ws_area){params[4] - 1, params[5] - 1, MAX_ROWS, MAX_COLS}); break;
    case 6: ws_fill_area(grid, area, 'x'); break;
    case 7: ws_erase_area(grid, area, params[4] & 1); break;
    case 8: ws_restyle_area(grid, area, FLAG(params[4] & 0xff), FLAG(params[5] & 0xff)); break;
    case 9: grid->extras ^= EXTRA(a & 1 ? WS_GUARDED : WS_PROTECTED); break;
    case 10: grid->extras ^= (uint64_t)(a & WS_LINK_MASK) << WS_LINK_SHIFT; break;
    case 11: ws_drop_links(grid, a & WS_LINK_MASK); break;
    case 12: line_at(grid, grid->y)->marks |= WS_PROMPT; break;
    case 13: grid->single_shift = grid->charmap; break;
    case 14: ws_grid_collect(grid); break;
    case 15: grid->cell_width = 1 + a % 5, grid->cell_height = 1 + b % 9; break;
    case 16: load(grid, scanner->string, min(scanner->string_length, WS_STRING_KEPT)); break;
    case 17:
        term->table = term->table == tektronix ? term->own_table : tektronix;
        grid->tek.text_rows = grid->y, grid->tek.spare_rows = a & 1;
        break;
    default: change_a_mode(grid, scanner->rule + a);
    }
}

/* It has room for the largest grid, and for panning if `pans`. */
static canvas canvas_new(header options, bool pans)
{
    static const int depths[] = {1, 2, 4, 8, 16, 24, 32};
    uint8_t format = options.format;
    int depth = depths[format % 7], bits = depth == 16 ? 5 : 8, rotation = options.turn % 4 * 90;
    int across = MAX_COLS * CELL_WIDTH + (format >> 2 & 3), down = MAX_ROWS * CELL_HEIGHT + (format >> 4 & 3);
    int width = rotation % 180 ? down : across, height = rotation % 180 ? across : down;
    int left = options.turn >> 2 & 3, stride = ((left + width) * depth + 7) / 8, spare = pans ? options.turn >> 4 : 0;
    size_t size = (size_t)(stride * (height + spare));
    canvas made = {malloc(sizeof(ws_surface)), NULL};
    *made.surface = (ws_surface){
        .memory = calloc(size, 1), .shadow = calloc(size, 1), .size = size, .left = left, .rotation = rotation,
        .width = width, .height = height, .stride = stride, .bits_per_pixel = depth, .high_bits_first = format & 2,
        .red = {2 * bits, bits}, .green = {bits, bits}, .blue = {0, bits}, .monochrome = options.traits & 4,
    };
    REQUIRE(made.blitter = ws_blitter_new(made.surface, CELL_WIDTH, CELL_HEIGHT));
    made.blitter->pan_limit = spare;
    made.blitter->cursor_shape = format >> 6;
    made.blitter->underline_as_colour = format & 1;
    for (uint32_t i = 0; i < WS_PALETTE_SIZE; i++)
        made.blitter->palette[i] = i * 0x9e3779u & 0xffffff;
    ws_surface_set_colours(made.surface, made.blitter->palette, 256);
    return made;
}

static void canvas_free(canvas *old)
{
    ws_blitter_free(old->blitter);
    free(old->surface->memory);
    free(old->surface->shadow);
    free(old->surface);
}

/* A glyph depends on what a cluster spells, and not on its number. */
static void paint(canvas *on, const ws_grid *grid)
{
    while (!ws_blit(on->blitter, grid, true)) {
        ws_glyph wanted = on->blitter->wanted;
        uint32_t codes[WS_CLUSTER_LENGTH], sum = 0;
        for (int count = ws_spell(grid, (uint32_t)wanted.text, codes); count > 0; count--)
            sum = 31 * sum + codes[count - 1];
        uint8_t pixels[4 * 2 * CELL_WIDTH * CELL_HEIGHT];
        for (size_t i = 0; i < sizeof pixels; i++)
            pixels[i] = (sum + wanted.flags) >> i % 16 & 1 ? 255 : (uint8_t)(sum % 3 * 90);
        size_t length = sizeof pixels / (wanted.flags & WS_WIDE ? 1 : 2) / (codes[0] > 0x2000 && sum & 1 ? 1 : 4);
        REQUIRE(ws_blitter_add_glyph(on->blitter, pixels, length));
    }
}

/* Scrolls back and selects, as the user may at any moment. */
static void paint_view(canvas *on, ws_grid *grid, int choice)
{
    wchar_t text[WS_CLUSTER_LENGTH * MAX_COLS];
    ws_history_compress_some(grid);
    for (int y = -grid->history.count; y < grid->rows; y++)
        REQUIRE(ws_line_text(grid, ws_grid_line(grid, y), text) <= WS_CLUSTER_LENGTH * MAX_COLS);
    ws_grid *view = ws_grid_new(grid->cols, grid->rows);
    ws_view_copy(view, grid, choice % (HISTORY + 2));
    ws_view_invert(view, choice % MAX_ROWS, choice % MAX_COLS - 1, choice / 8);
    REQUIRE(ws_grid_is_sound(view));
    on->blitter->original = grid;
    paint(on, view);
    on->blitter->original = NULL;
    ws_grid_free(view);
}

static ws_grid *grid_new(header options)
{
    ws_grid *grid = ws_grid_new(1 + options.cols % MAX_COLS, 1 + options.rows % MAX_ROWS);
    REQUIRE(ws_history_reset(grid, HISTORY));
    grid->autowrap = true;
    grid->measures_clusters = options.traits & 16;
    grid->cell_width = CELL_WIDTH, grid->cell_height = CELL_HEIGHT;
    grid->scroll_step = 1;
    grid->wraps_at_once = options.traits & 1;
    grid->erase_keeps = options.traits & 2 ? (uint64_t)WS_COLOUR_MASK << WS_BG_SHIFT : 0;
    for (int x = 0; x < MAX_COLS; x += 8)
        grid->tab_stops[x] = true;
    for (uint32_t byte = 0x20; byte < 256; byte++)
        grid->charmap[byte] = ws_width(byte) > 0 ? byte : 0;
    return grid;
}

static void feed(terminal *term, const uint8_t *data, size_t at, size_t end)
{
    while (at < end) {
        at = ws_scan(&term->scanner, term->table, term->grid, data, at, end);
        if (term->scanner.wants_python)
            stand_in_for_python(term);
    }
    REQUIRE(ws_grid_is_sound(term->grid));
}

static ws_cell cell_at(const ws_line *line, int x) { return x < line->used ? line->cells[x] : (ws_cell){0, 0}; }

/* The same picture may have another number. */
static bool same_cell(const ws_grid *one, ws_cell a, const ws_grid *other, ws_cell b)
{
    const ws_tile *first = tile_of(&one->pictures, a.text), *second = tile_of(&other->pictures, b.text);
    REQUIRE(!!first == has_tile(a.text) && !!second == has_tile(b.text));
    if (without_tile(a.text) != without_tile(b.text) || a.style != b.style || !first != !second)
        return false;
    size_t size = first ? (size_t)(first->width * first->height) * sizeof(uint32_t) : 0;
    return !first || (first->width == second->width && first->height == second->height &&
                      !memcmp(first->pixels, second->pixels, size));
}

static bool same_row(ws_grid *one, ws_grid *other, int y)
{
    const ws_line *a = ws_grid_line(one, y), *b = ws_grid_line(other, y);
    for (int x = 0; x < MAX_COLS; x++)
        if (!same_cell(one, cell_at(a, x), other, cell_at(b, x)))
            return false;
    return a->wrapped == b->wrapped && a->marks == b->marks;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    header options;
    if (size < sizeof options)
        return 0;
    memcpy(&options, data, sizeof options);
    const ws_table *table = &tables[options.table % table_count];
    ws_grid *whole = grid_new(options), *chunked = grid_new(options);
    terminal at_once = {.grid = whole, .table = table, .own_table = table}, in_chunks = at_once;
    in_chunks.grid = chunked;
    ws_use_vectors(options.traits & 8);
    feed(&at_once, data, sizeof options, size);
    ws_use_vectors(true);

    canvas live = canvas_new(options, true);
    for (size_t at = sizeof options, step = options.chunk + 1u; at < size; at += step) {
        feed(&in_chunks, data, at, at + step < size ? at + step : size);
        live.blitter->blinked_off = data[at] & 1;
        if (data[at] % 8 == 3)
            paint_view(&live, chunked, data[at - 1]);
        else
            paint(&live, chunked);
    }
    live.blitter->blinked_off = false;
    paint(&live, chunked);

    /* Splitting the input, vectors, panning and drawing only the damage may not change a cell or a pixel. */
    REQUIRE(whole->cols == chunked->cols && whole->rows == chunked->rows);
    REQUIRE(whole->x == chunked->x && whole->y == chunked->y && whole->pen == chunked->pen);
    REQUIRE(whole->extras == chunked->extras && whole->bells == chunked->bells);
    REQUIRE(whole->history.total == chunked->history.total);
    for (int y = -whole->history.count; y < whole->rows; y++)
        REQUIRE(same_row(whole, chunked, y));
    canvas fresh = canvas_new(options, false);
    paint(&fresh, whole);
    const uint8_t *panned = live.surface->memory + live.surface->top * live.surface->stride;
    REQUIRE(!memcmp(fresh.surface->memory, panned, fresh.surface->size));
    REQUIRE(fresh.blitter->blinks == live.blitter->blinks);

    canvas_free(&fresh);
    canvas_free(&live);
    drop_sixel(&at_once);
    drop_sixel(&in_chunks);
    ws_grid_free(whole);
    ws_grid_free(chunked);
    return 0;
}
