/* The scrollback. Rows are packed, because at 16 bytes a cell, 10,000 wide rows would take 38 MB. */
#include <stdlib.h>
#include <string.h>

#include "internal.h"
#include "vectors.h"

/* A packed row is these tags, some with a value after them. Any lower byte is a cell with that character. */
enum { END = 0xfa, END_WRAPPED, TAIL, SHORT_TEXT, LONG_TEXT, STYLE, LONGEST_CELL = 2 * (1 + sizeof(uint64_t)) };

/* Before them comes a byte that tells the room for them, so that a new row can mostly take over an old one's. */
enum { ROOM_UNIT = 32, SLACK = 160 };

static inline uint8_t *put(uint8_t *to, uint8_t tag, const void *value, size_t size)
{
    *to = tag;
    memcpy(to + 1, value, size);
    return to + 1 + size;
}

/* `style` is the one in force. */
static inline uint8_t *pack_cell(uint8_t *to, const ws_cell *cell, uint64_t *style)
{
    if (cell->style != *style) {
        if (cell->style & FLAG(WS_TAIL)) {
            *to = TAIL;
            return to + 1;
        }
        uint64_t narrow = cell->style & ~FLAG(WS_WIDE);
        if (narrow != *style)
            to = put(to, STYLE, &narrow, sizeof narrow);
        *style = narrow;
    }
    if (cell->text < END) {
        *to = (uint8_t)cell->text;
        return to + 1;
    }
    if (cell->text <= UINT16_MAX)
        return put(to, SHORT_TEXT, &(uint16_t){(uint16_t)cell->text}, sizeof(uint16_t));
    return put(to, LONG_TEXT, &cell->text, sizeof cell->text);
}

static size_t pack(const ws_line *line, uint8_t *start)
{
    uint8_t *to = start;
    uint64_t style = 0;
    for (const ws_cell *cell = line->cells, *end = cell + line->used; cell < end;) {
        size_t plain = cell->text < 0x80 ? ws_loops.pack(to, cell, (size_t)(end - cell), style) : 0;
        to += plain, cell += plain;
        for (int left = min(PACKED_AT_ONCE, (int)(end - cell)); left > 0; left--)
            to = pack_cell(to, cell++, &style);
    }
    *to++ = line->wrapped ? END_WRAPPED : END;
    return (size_t)(to - start);
}

static inline const uint8_t *take(const uint8_t *from, void *value, size_t size)
{
    memcpy(value, from, size);
    return from + size;
}

static void unpack(const uint8_t *from, ws_line *line)
{
    ws_cell *to = line->cells;
    uint64_t style = 0;
    uint8_t tag;
    while ((tag = *from++) != END && tag != END_WRAPPED) {
        uint16_t short_text = tag;
        if (tag == STYLE) {
            from = take(from, &style, sizeof style);
        } else if (tag == TAIL) {
            to[-1].style |= FLAG(WS_WIDE);
            *to++ = (ws_cell){0, style | FLAG(WS_TAIL)};
        } else if (tag == LONG_TEXT) {
            from = take(from, &to->text, sizeof to->text);
            to++->style = style;
        } else {
            if (tag == SHORT_TEXT)
                from = take(from, &short_text, sizeof short_text);
            *to++ = (ws_cell){short_text, style};
        }
    }
    line->used = (int)(to - line->cells);
    line->wrapped = tag == END_WRAPPED;
}

void ws_history_push(ws_history *history, const ws_line *line)
{
    history->total++;
    if (!history->limit)
        return;
    uint8_t packed[WS_MAX_SIDE * LONGEST_CELL + 1], **slot = &history->rows[history->next];
    size_t size = pack(line, packed);
    if (!*slot || size > **slot * (size_t)ROOM_UNIT || size + SLACK < **slot * (size_t)ROOM_UNIT) {
        size_t units = size / ROOM_UNIT + 1;
        free(*slot);
        if ((*slot = malloc(1 + units * ROOM_UNIT))) /* short of memory, the row is kept as an empty one */
            **slot = (uint8_t)(units < UINT8_MAX ? units : UINT8_MAX);
    }
    if (*slot)
        memcpy(*slot + 1, packed, size);
    history->next = history->next + 1 < history->limit ? history->next + 1 : 0;
    history->count = min(history->count + 1, history->limit);
}

const ws_line *ws_history_row(ws_history *history, int rows_back)
{
    static const uint8_t empty[] = {END};
    const uint8_t *row = history->rows[(history->next + history->limit - rows_back) % history->limit];
    unpack(row ? row + 1 : empty, &history->unpacked);
    return &history->unpacked;
}

void ws_history_clear(ws_history *history)
{
    /* The ring fills from its start, so these are all the rows. */
    for (int i = 0; i < history->count; i++) {
        free(history->rows[i]);
        history->rows[i] = NULL;
    }
    history->count = history->next = 0;
}

bool ws_history_reset(ws_grid *grid, int limit)
{
    ws_history *history = &grid->history;
    ws_history_clear(history);
    free(history->rows);
    free(history->unpacked.cells);
    history->rows = limit > 0 ? calloc((size_t)limit, sizeof *history->rows) : NULL;
    history->unpacked.cells = limit > 0 ? malloc(WS_MAX_SIDE * sizeof(ws_cell)) : NULL;
    history->limit = history->rows && history->unpacked.cells ? limit : 0;
    return history->limit == limit;
}
