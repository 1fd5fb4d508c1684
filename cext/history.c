/* The scrollback. Rows are packed, because at 16 bytes a cell, 10,000 wide rows would take 38 MB. */
#include <stdlib.h>
#include <string.h>

#include "blocks.h"
#include "vectors.h"

/* After this come the characters, and then where each style starts, and what it is. */
typedef struct {
    uint16_t count, styles;
    uint8_t character_size; /* 1, 2 or 8: what the largest needs */
    bool wrapped;
    uint8_t marks;
    uint8_t data[];
} packed_row;

enum { STYLE_SIZE = sizeof(uint16_t) + sizeof(uint64_t) };
_Static_assert(sizeof(packed_row) + WS_MAX_SIDE * (8 + STYLE_SIZE) <= BLOCK_SIZE, "any row fits in a block");
_Static_assert((int)GROUP <= BLOCK_SLACK, "pack_characters() writes whole groups");

typedef uint16_t wide_group __attribute__((vector_size(2 * GROUP)));
typedef uint8_t narrow_group __attribute__((vector_size(GROUP)));

static inline uint8_t *put(uint8_t *to, const void *value, size_t size)
{
    memcpy(to, value, size);
    return to + size;
}

static uint8_t *pack_characters(uint8_t *restrict to, const ws_line *line, const uint16_t *codes, size_t size)
{
    size_t count = (size_t)line->used;
    if (size == 2)
        return put(to, codes, 2 * count);
    /* There is room for whole groups, and a loop over those has no ragged end. */
    for (size_t x = 0; size == 1 && x < count; x += GROUP) {
        wide_group wide;
        memcpy(&wide, codes + x, sizeof wide);
        narrow_group narrow = __builtin_convertvector(wide, narrow_group);
        put(to + x, &narrow, sizeof narrow);
    }
    for (size_t x = 0; size == 8 && x < count; x++)
        put(to + 8 * x, &(uint64_t){text_or_tail(line->cells[x])}, 8);
    return to + size * count;
}

/* If memory is short, the row is kept as an empty one. */
static void pack(ws_history *history, const ws_line *line)
{
    uint16_t codes[WS_MAX_SIDE], starts[WS_MAX_SIDE];
    size_t count = (size_t)line->used, styles;
    uint64_t bits = ws_loops.split(line->cells, count, codes, starts, &styles);
    size_t size = bits <= UINT8_MAX ? 1 : bits <= UINT16_MAX ? 2 : 8;
    size_t length = size * count + STYLE_SIZE * styles;
    packed_row *row = ws_add_row(history, offsetof(packed_row, data) + length, size == 8);
    if (!row)
        return;
    *row = (packed_row){(uint16_t)count, (uint16_t)styles, (uint8_t)size, line->wrapped, line->marks};
    uint8_t *to = pack_characters(row->data, line, codes, size);
    for (size_t i = 0; i < styles; i++) {
        to = put(to, &starts[i], sizeof *starts);
        to = put(to, &(uint64_t){look(line->cells[starts[i]])}, sizeof(uint64_t));
    }
}

static uint64_t number_at(const uint8_t *from, size_t size)
{
    uint16_t two;
    uint64_t eight;
    return size == 1 ? *from : size == 2 ? *(uint16_t *)memcpy(&two, from, 2) : *(uint64_t *)memcpy(&eight, from, 8);
}

static void unpack(const packed_row *row, ws_line *line)
{
    size_t size = row->character_size;
    const uint8_t *next = row->data + size * row->count, *end = next + STYLE_SIZE * row->styles;
    uint64_t style = 0;
    for (size_t x = 0; x < row->count; x++) {
        if (next < end && number_at(next, 2) == x) {
            style = number_at(next + 2, 8);
            next += STYLE_SIZE;
        }
        line->cells[x] = (ws_cell){number_at(row->data + size * x, size), style};
        if (CODE(line->cells[x]) == TAIL_CODE) {
            line->cells[x - 1].style |= FLAG(WS_WIDE);
            line->cells[x] = (ws_cell){line->cells[x].text - TAIL_CODE, style | FLAG(WS_TAIL)};
        }
    }
    line->used = row->count;
    line->wrapped = row->wrapped;
    line->marks = row->marks;
}

void ws_history_push(ws_history *history, const ws_line *line)
{
    if (history->limit)
        pack(history, line);
    history->total++;
}

const ws_line *ws_history_row(ws_history *history, int rows_back)
{
    static const packed_row empty = {0};
    const packed_row *row = ws_find_row(history, rows_back, false);
    unpack(row ? row : &empty, &history->unpacked);
    return &history->unpacked;
}

void ws_history_sweep(ws_history *history, ws_sweeper *replace, void *context)
{
    for (int back = 1; back <= history->count; back++) {
        packed_row *row = ws_find_row(history, back, true);
        for (size_t x = 0; row && row->character_size == 8 && x < row->count; x++) {
            uint64_t text = number_at(row->data + 8 * x, 8);
            if (text >= WS_FIRST_CLUSTER)
                put(row->data + 8 * x, &(uint64_t){replace(context, text)}, 8);
        }
    }
}

bool ws_history_reset(ws_grid *grid, int limit)
{
    ws_history *history = &grid->history;
    ws_history_clear(history);
    free(history->starts);
    free(history->unpacked.cells);
    history->starts = limit > 0 ? calloc((size_t)limit, sizeof *history->starts) : NULL;
    history->unpacked.cells = limit > 0 ? malloc(WS_MAX_SIDE * sizeof(ws_cell)) : NULL;
    history->limit = history->starts && history->unpacked.cells ? limit : 0;
    return history->limit == limit;
}
