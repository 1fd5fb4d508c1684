#include "scanner.h"

#include <string.h>

#include "dispatch.h"
#include "vectors.h"

static inline void begin_escape(ws_scanner *scanner)
{
    scanner->state = WS_ESCAPE;
    scanner->marker = scanner->intermediate = 0;
    scanner->malformed = scanner->overflowed = false;
    scanner->count = scanner->params[0] = 0;
    scanner->after_colon = 0;
}

/* A control inside a sequence takes effect, and the sequence goes on. False leaves the byte unread. */
static bool interrupt_sequence(ws_scanner *scanner, const ws_table *table, ws_grid *grid, uint8_t byte)
{
    scanner->rule = 0;
    if (byte == ESC)
        begin_escape(scanner);
    else if (byte == CAN || byte == SUB || byte > DEL)
        scanner->state = WS_GROUND;
    else if (byte != DEL && table->rules[table->control[byte]].primitive == WS_CALL_PYTHON) {
        scanner->rule = table->control[byte]; /* not through dispatch(), which reuses `params` */
        scanner->wants_python = true;
    } else if (byte != DEL)
        dispatch(scanner, table, grid, table->control[byte], 0);
    return byte <= DEL;
}

static inline void take_intermediate(ws_scanner *scanner, uint8_t byte)
{
    scanner->malformed |= scanner->intermediate != 0;
    scanner->intermediate = (uint8_t)(byte - 0x1f);
}

static inline void scan_escape(ws_scanner *scanner, const ws_table *table, ws_grid *grid, uint8_t byte)
{
    if (byte < 0x30) {
        take_intermediate(scanner, byte);
    } else if (!scanner->intermediate && byte == '[') {
        scanner->state = WS_CSI;
    } else if (!scanner->intermediate && (byte == ']' || byte == 'P' || byte == 'X' || byte == '^' || byte == '_')) {
        scanner->state = WS_STRING;
        scanner->introducer = byte;
        scanner->string_length = scanner->string_taken = 0;
    } else {
        scanner->state = WS_GROUND;
        scanner->params[0] = byte; /* for a rule that serves many final bytes */
        dispatch(scanner, table, grid, scanner->malformed ? 0 : table->escape[scanner->intermediate][byte], 1);
    }
}

static inline void next_param(ws_scanner *scanner, const ws_table *table, bool colon)
{
    if (scanner->count == WS_MAX_PARAMS) {
        if (!table->keeps_last_params) {
            scanner->overflowed = true;
            return;
        }
        memmove(scanner->params, scanner->params + 1, (size_t)--scanner->count * sizeof(int));
    }
    scanner->after_colon |= (uint32_t)colon << scanner->count;
    scanner->params[scanner->count++] = 0;
}

/* Reads graphic bytes of a control sequence, up to and including its final byte. */
static inline const uint8_t *scan_csi(ws_scanner *scanner, const ws_table *table, ws_grid *grid, const uint8_t *at,
                                      const uint8_t *end)
{
    while (at < end && is_ascii_graphic(*at)) {
        uint8_t byte = *at++;
        if (byte >= 0x40) {
            scanner->state = WS_GROUND;
            uint8_t rule = scanner->malformed ? 0 : table->csi[scanner->marker][scanner->intermediate][byte];
            if (scanner->marker && scanner->count && !table->rules[rule].arity)
                rule = 0; /* the answer to CSI ? u, echoed back, must not ask again */
            scanner->count = max(scanner->count, 1);
            dispatch(scanner, table, grid, rule, scanner->count);
            break;
        }
        if (byte < '0') {
            take_intermediate(scanner, byte);
        } else if (scanner->intermediate) {
            scanner->malformed = true;
        } else if (byte >= '<') {
            scanner->malformed |= scanner->count || scanner->marker;
            scanner->marker = (uint8_t)(byte - '<' + 1);
        } else {
            scanner->count = max(scanner->count, 1);
            int *param = &scanner->params[scanner->count - 1];
            if (byte > '9')
                next_param(scanner, table, byte == ':');
            else if (!scanner->overflowed)
                *param = min(*param * 10 + byte - '0', WS_MAX_VALUE);
        }
    }
    return at;
}

/* The ranges are those of Unicode's table of well-formed UTF-8: no overlong form, surrogate or excess gets in. */
static void begin_utf8(ws_scanner *scanner, ws_grid *grid, uint8_t byte)
{
    if (byte < 0xc2 || byte > 0xf4) {
        ws_print(grid, REPLACEMENT_CHARACTER);
        return;
    }
    scanner->state = WS_UTF8;
    scanner->bytes_due = byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3;
    scanner->code = byte & 0x3fu >> scanner->bytes_due;
    scanner->lowest_next = byte == 0xe0 ? 0xa0 : byte == 0xf0 ? 0x90 : 0x80;
    scanner->highest_next = byte == 0xed ? 0x9f : byte == 0xf4 ? 0x8f : 0xbf;
}

/* False leaves the byte unread. */
static inline bool continue_utf8(ws_scanner *scanner, ws_grid *grid, uint8_t byte)
{
    if (byte < scanner->lowest_next || byte > scanner->highest_next) {
        scanner->state = WS_GROUND;
        ws_print(grid, REPLACEMENT_CHARACTER);
        return false;
    }
    scanner->code = scanner->code << 6 | (byte & 0x3fu);
    scanner->lowest_next = 0x80;
    scanner->highest_next = 0xbf;
    if (--scanner->bytes_due == 0) {
        scanner->state = WS_GROUND;
        ws_print(grid, scanner->code);
    }
    return true;
}

/* A short cut for a whole control sequence of digits and semicolons, from after its CSI. NULL for any other. */
static inline const uint8_t *scan_simple_csi(ws_scanner *scanner, const ws_table *table, ws_grid *grid,
                                             const uint8_t *at, const uint8_t *end)
{
    for (int count = 0, value = 0; at < end; at++) {
        uint8_t byte = *at;
        if (is_digit(byte)) {
            value = min(value * 10 + byte - '0', WS_MAX_VALUE);
            continue;
        }
        scanner->params[count++] = value;
        if (byte >= 0x40 && byte < DEL) {
            scanner->after_colon = 0;
            dispatch(scanner, table, grid, table->csi[0][0][byte], scanner->count = count);
            return at + 1;
        }
        if (byte != ';' || count == WS_MAX_PARAMS)
            break;
        value = 0;
    }
    return NULL;
}

/* A short cut for a run that neither reaches the margin nor cuts a wide character. False leaves it unprinted. */
static inline bool print_in_place(ws_grid *grid, const uint8_t *bytes, ptrdiff_t count)
{
    ws_line *line = line_at(grid, grid->y);
    ws_cell *cells = line->cells + grid->x;
    if (count > grid->right - grid->x || !overwrites_in_place(grid) || grid->extras ||
        (cells[0].style | cells[count].style) & FLAG(WS_TAIL))
        return false;
    line->used = max(line->used, grid->x += (int)count);
    grid->last_printed = bytes[count - 1];
    if (count == 1)
        *cells = (ws_cell){*bytes, grid->pen};
    else
        ws_loops.spread(cells, bytes, (size_t)count, grid->pen);
    return true;
}

/* A C1 control is a short form of ESC and a letter. False if the byte is none. */
static bool scan_c1_control(ws_scanner *scanner, const ws_table *table, ws_grid *grid, uint8_t byte)
{
    if (!grid->c1_controls || byte < 0x80 || byte > 0x9f)
        return false;
    begin_escape(scanner);
    scan_escape(scanner, table, grid, byte - 0x40);
    return true;
}

static inline bool takes_all_renditions(const ws_table *table)
{
    const ws_rule *rule = &table->rules[table->csi[0][0]['m']];
    return rule->primitive == WS_SELECT_RENDITION && rule->arity == WS_ALL_PARAMS;
}

/* Goes on for as long as the state is the ground state. */
static inline const uint8_t *scan_ground(ws_scanner *scanner, const ws_table *table, ws_grid *grid, const uint8_t *at,
                                         const uint8_t *end, bool plain_ascii)
{
    while (at < end && !scanner->wants_python) {
        const uint8_t *start = at++, *past;
        uint8_t byte = *start;
        if (is_ascii_graphic(byte)) {
            if (at < end && is_ascii_graphic(*at))
                at = ws_loops.skip_graphics(at, end);
            if (!plain_ascii || !print_in_place(grid, start, at - start))
                ws_print_bytes(grid, start, (size_t)(at - start), plain_ascii);
        } else if (byte == ESC) {
            if (at == end || *at != '[' || !(past = scan_simple_csi(scanner, table, grid, at + 1, end))) {
                begin_escape(scanner);
                break;
            }
            at = past;
            if (end - at > 1 && at[1] == ESC && plain_ascii && takes_all_renditions(table))
                at = ws_print_styled_ascii(table, grid, at, end);
        } else if (byte < 0x20) {
            dispatch(scanner, table, grid, table->control[byte], 0);
        } else if (byte == DEL || !table->utf8) {
            if (!grid->charmap[byte]) {
                scan_c1_control(scanner, table, grid, byte);
                break;
            }
            while (!table->utf8 && at < end && *at >= 0x20 && grid->charmap[*at])
                at++;
            ws_print_bytes(grid, start, (size_t)(at - start), false);
        } else if ((at = ws_print_easy_utf8(grid, start, end)) == start) {
            if (!scan_c1_control(scanner, table, grid, *at++))
                begin_utf8(scanner, grid, byte);
            break;
        }
    }
    return at;
}

/* Takes the next byte if it is ASCII text. A single shift outlasts controls, and other text ends it. */
static bool scan_shifted(ws_grid *grid, uint8_t byte)
{
    const uint32_t *charmap = grid->single_shift;
    if (byte >= 0x20)
        grid->single_shift = NULL;
    if (is_ascii_graphic(byte) && charmap[byte])
        ws_print(grid, charmap[byte]);
    return is_ascii_graphic(byte);
}

/* Takes the 4014's own bytes. It stops after the ESC of an ECMA-48 sequence or string. */
static const uint8_t *scan_tektronix(ws_scanner *scanner, const ws_table *table, ws_grid *grid, const uint8_t *at,
                                     const uint8_t *end)
{
    for (; at < end && !scanner->wants_python; at++) {
        bool escaped = scanner->state == WS_ESCAPE && !scanner->intermediate;
        uint8_t byte = *at, index = escaped && byte < DEL ? table->escape[0][byte] : 0;
        if (scanner->state != WS_GROUND && !(escaped && (index || byte < 0x20)))
            break;
        scanner->state = WS_GROUND;
        const ws_rule *rule = &table->rules[scanner->rule = !index && byte < 0x20 ? table->control[byte] : index];
        if (byte == ESC)
            begin_escape(scanner);
        else if (rule->primitive == WS_TEKTRONIX)
            ws_tek_apply(scanner, grid, rule->defaults[0], rule->defaults[1]);
        else if (scanner->rule)
            dispatch(scanner, table, grid, scanner->rule, 0);
        else if (byte >= 0x20)
            ws_tek_read(scanner, table, grid, byte);
    }
    ws_tek_pause(grid);
    return at;
}

size_t ws_scan(ws_scanner *scanner, const ws_table *table, ws_grid *grid, const uint8_t *bytes, size_t start,
               size_t stop)
{
    const uint8_t *at = bytes + start, *end = bytes + stop;
    bool plain_ascii = ws_maps_ascii_to_itself(grid);
    scanner->wants_python = false;
    while (at < end && !scanner->wants_python) {
        if (table->is_tektronix) {
            at = scan_tektronix(scanner, table, grid, at, end);
            if (at == end || scanner->wants_python)
                break;
        }
        switch ((enum ws_state)scanner->state) {
        case WS_GROUND:
            if (grid->single_shift && scan_shifted(grid, *at))
                at++;
            else
                at = scan_ground(scanner, table, grid, at, grid->single_shift ? at + 1 : end, plain_ascii);
            break;
        case WS_UTF8: at += continue_utf8(scanner, grid, *at); break;
        case WS_STRING: at = ws_scan_string(scanner, table, grid, at, end); break;
        case WS_ESCAPE:
        case WS_CSI:
            if (!is_ascii_graphic(*at))
                at += interrupt_sequence(scanner, table, grid, *at);
            else if (scanner->state == WS_ESCAPE)
                scan_escape(scanner, table, grid, *at++);
            else
                at = scan_csi(scanner, table, grid, at, end);
            break;
        case WS_STRING_ESCAPE:
            if (*at == '\\') {
                ws_end_string(scanner, table, grid, false);
                at++;
            } else {
                begin_escape(scanner);
            }
            break;
        }
    }
    return (size_t)(at - bytes);
}
