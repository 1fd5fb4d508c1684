/* compare TABLE OUTPUT: emulates and draws OUTPUT with the vector loops and with the portable ones. It fails if a
 * cell, the scrollback or a pixel differs; otherwise it prints the loops' name and a checksum of all three. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "blitter.h"
#include "scanner.h"

enum { COLS = 83, ROWS = 4, CELL_HEIGHT = 5, MAX_CELL_WIDTH = 19, SCROLLBACK = 30, PIECE = 997, MAX_OUTPUT = 1 << 20 };

static ws_table table;
static uint8_t output[MAX_OUTPUT];
static size_t output_length;

static uint64_t add(uint64_t sum, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        sum = (sum ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3u;
    return sum;
}

/* Glyphs are noise. Those of odd characters are anti-aliased. */
static void paint(ws_blitter *blitter, const ws_grid *grid)
{
    while (!ws_blit(blitter, grid, true)) {
        uint8_t coverage[2 * MAX_CELL_WIDTH * CELL_HEIGHT];
        size_t length = (size_t)(blitter->cell_width * CELL_HEIGHT * (blitter->wanted.flags & WS_WIDE ? 2 : 1));
        uint64_t noise = blitter->wanted.text;
        for (size_t i = 0; i < length; i++) {
            noise = noise * 6364136223846793005u + 1;
            coverage[i] = (uint8_t)(blitter->wanted.text & 1 ? noise >> 56 : (noise >> 63) * 255);
        }
        if (!ws_blitter_add_glyph(blitter, coverage, length))
            abort();
    }
}

static uint64_t checksum(int cell_width, int depth)
{
    ws_grid *grid = ws_grid_new(COLS, ROWS);
    ws_history_reset(grid, SCROLLBACK);
    grid->autowrap = true;
    grid->scroll_step = 1;
    for (uint32_t byte = 0x20; byte < 0x7f; byte++)
        grid->charmap[byte] = byte;

    int across = COLS * cell_width, down = ROWS * CELL_HEIGHT, bits = depth == 16 ? 5 : 8;
    int rotation = cell_width % 4 * 90, width = rotation % 180 ? down : across, height = rotation % 180 ? across : down;
    ws_surface surface = {.width = width, .height = height, .stride = width * depth / 8, .bits_per_pixel = depth,
                          .red = {2 * bits, bits}, .green = {bits, bits}, .blue = {0, bits}, .rotation = rotation};
    surface.memory = calloc(surface.size = (size_t)(surface.stride * height), 1);
    ws_blitter *blitter = ws_blitter_new(&surface, cell_width, CELL_HEIGHT);
    for (uint32_t i = 0; i < WS_PALETTE_SIZE; i++)
        blitter->palette[i] = i * 0x9e3779u & 0xffffff;

    ws_scanner scanner = {0};
    uint64_t sum = 0;
    for (size_t at = 0; at < output_length;) {
        for (size_t end = at + PIECE < output_length ? at + PIECE : output_length; at < end;)
            at = ws_scan(&scanner, &table, grid, output, at, end);
        paint(blitter, grid);
        sum = add(sum, surface.memory, surface.size);
        for (int y = -grid->history.count; y < ROWS; y++) {
            const ws_line *line = ws_grid_line(grid, y);
            sum = add(sum, line->cells, (size_t)line->used * sizeof(ws_cell));
        }
    }
    ws_blitter_free(blitter);
    free(surface.memory);
    ws_grid_free(grid);
    return sum;
}

static size_t read_file(const char *path, void *to, size_t size)
{
    FILE *file = fopen(path, "rb");
    size_t length = file ? fread(to, 1, size, file) : 0;
    return file && !fclose(file) ? length : 0;
}

int main(int argc, char **argv)
{
    if (argc != 3 || read_file(argv[1], &table, sizeof table) != sizeof table ||
        !(output_length = read_file(argv[2], output, sizeof output)))
        return 2;
    static const int widths[] = {3, 6, 8, 9, 12, 16, MAX_CELL_WIDTH};
    uint64_t all = 0;
    for (size_t i = 0; i < sizeof widths / sizeof *widths; i++) {
        for (int depth = 16; depth <= 32; depth += 8) {
            ws_use_vectors(false);
            uint64_t portable = checksum(widths[i], depth);
            ws_use_vectors(true);
            if (checksum(widths[i], depth) != portable) {
                fprintf(stderr, "they differ with cells %d wide and %d bits\n", widths[i], depth);
                return 1;
            }
            all = add(all, &portable, sizeof portable);
        }
    }
    printf("%s %016" PRIx64 "\n", ws_use_vectors(true), all);
    return 0;
}
