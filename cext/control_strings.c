/* Collects the text of OSC, DCS and the other control strings. */
#include <string.h>

#include "dispatch.h"
#include "vectors.h"

enum { LINUX_PALETTE_LENGTH = 8 }; /* Pnrrggbb */

void ws_end_string(ws_scanner *scanner, const ws_table *table, ws_grid *grid, bool by_bell)
{
    scanner->ended_by_bell = by_bell;
    scanner->state = WS_GROUND;
    dispatch(scanner, table, grid, scanner->string_length > WS_STRING_KEPT ? 0 : table->string[scanner->introducer], 0);
}

/* The Linux VT's ESC ] R and ESC ] P nrrggbb, which have no terminator. */
static bool is_linux_palette_string(const ws_scanner *scanner)
{
    uint8_t kind = scanner->string[0];
    return scanner->introducer == ']' && !scanner->string_taken &&
           scanner->string_length == (kind == 'R' ? 1 : kind == 'P' ? LINUX_PALETTE_LENGTH : -1);
}

/* False leaves the byte unread. */
static bool take_byte(ws_scanner *scanner, const ws_table *table, ws_grid *grid, uint8_t byte)
{
    bool abandoned = scanner->string_length >= (byte == LF ? WS_STRING_KEPT : WS_STRING_LIMIT);
    if (abandoned || byte == CAN || byte == SUB) {
        scanner->state = WS_GROUND;
        scanner->rule = 0;
        return !abandoned;
    }
    if (byte == ESC) {
        scanner->state = WS_STRING_ESCAPE;
    } else if (byte == BEL && scanner->introducer == ']') {
        ws_end_string(scanner, table, grid, true);
    } else if (byte == ST && grid->c1_controls) {
        ws_end_string(scanner, table, grid, false);
    } else {
        if (scanner->string_length < WS_STRING_KEPT)
            scanner->string[scanner->string_length] = byte;
        scanner->string_length++;
        if (is_linux_palette_string(scanner))
            ws_end_string(scanner, table, grid, false);
        else if (scanner->string_length == WS_STRING_KEPT)
            dispatch(scanner, table, grid, table->string[scanner->introducer], 0);
    }
    return true;
}

/* A short cut for a string's ASCII text, past its first bytes and short of where take_byte() has more to do. */
static const uint8_t *skip_string_text(ws_scanner *scanner, const uint8_t *at, const uint8_t *end)
{
    int length = scanner->string_length;
    ptrdiff_t room = (length < WS_STRING_KEPT ? WS_STRING_KEPT - 1 : WS_STRING_LIMIT) - length;
    if (length < LINUX_PALETTE_LENGTH || room <= 0)
        return at;
    const uint8_t *past = ws_loops.skip_graphics(at, end - at < room ? end : at + room);
    if (length < WS_STRING_KEPT)
        memcpy(scanner->string + length, at, (size_t)(past - at));
    scanner->string_length += (int)(past - at);
    return past;
}

const uint8_t *ws_scan_string(ws_scanner *scanner, const ws_table *table, ws_grid *grid, const uint8_t *at,
                              const uint8_t *end)
{
    at = skip_string_text(scanner, at, end);
    return at < end ? at + take_byte(scanner, table, grid, *at) : at;
}
