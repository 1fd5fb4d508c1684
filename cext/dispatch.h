/* Runs the rule of a sequence that the scanner has read. It is inline, because most sequences are short and cheap. */
#pragma once
#include "internal.h"
#include "scanner.h"

enum { BEL = 0x07, LF = 0x0a, CAN = 0x18, SUB = 0x1a, ESC = 0x1b, DEL = 0x7f, ST = 0x9c };

static inline bool is_digit(uint8_t byte) { return byte >= '0' && byte <= '9'; }

/* renditions.c */
void ws_select_rendition(const ws_scanner *scanner, const ws_table *table, ws_grid *grid, int from, int end);
const uint8_t *ws_print_styled_ascii(const ws_table *table, ws_grid *grid, const uint8_t *at, const uint8_t *end);

/* control_strings.c */
/* Takes some of the string that the scanner is in, and returns how far it got. */
const uint8_t *ws_scan_string(ws_scanner *scanner, const ws_table *table, ws_grid *grid, const uint8_t *at,
                              const uint8_t *end);
void ws_end_string(ws_scanner *scanner, const ws_table *table, ws_grid *grid, bool by_bell);

static inline ws_cell restyled(ws_cell pen, ws_cell clear, ws_cell set)
{
    return (ws_cell){(pen.text & ~clear.text) | set.text, (pen.style & ~clear.style) | set.style};
}

/* Most need no more than this. Returns the first parameter that does. */
static inline int select_simple_renditions(const ws_scanner *scanner, const ws_table *table, ws_grid *grid, int from,
                                           int end)
{
    ws_cell pen = {grid->extras, grid->pen};
    for (; from < end && !scanner->after_colon; from++) {
        const ws_rendition *rendition = &table->renditions[min(scanner->params[from], WS_RENDITIONS - 1)];
        if (rendition->takes_colour)
            break;
        pen = restyled(pen, rendition->clear, rendition->set);
    }
    grid->extras = pen.text, grid->pen = pen.style;
    return from;
}

static inline bool postpone(ws_scanner *scanner, const ws_table *table)
{
    for (int i = 0; i < WS_QUIET_MODES && table->quiet_modes[i]; i++) {
        if (table->quiet_modes[i] == scanner->params[0]) {
            scanner->postponed[i] = scanner->rule;
            return scanner->has_postponed = true;
        }
    }
    return false;
}

/* Runs a rule on the first `count` of the scanner's parameters. */
__attribute__((always_inline))
static inline void dispatch(ws_scanner *scanner, const ws_table *table, ws_grid *grid, uint8_t index, int count)
{
    const ws_rule *rule = &table->rules[scanner->rule = index];
    int taken = min(count, rule->arity), from = table->keeps_last_params ? count - taken : 0;
    if (rule->primitive == WS_SELECT_RENDITION) {
        int rest = select_simple_renditions(scanner, table, grid, from, from + taken);
        if (rest < from + taken)
            ws_select_rendition(scanner, table, grid, rest, from + taken);
        return;
    }
    if (count && scanner->after_colon) {
        scanner->rule = 0;
        return;
    }
    int first = taken > 0 && scanner->params[from] ? scanner->params[from] : rule->defaults[0];
    int second = taken > 1 && scanner->params[from + 1] ? scanner->params[from + 1] : rule->defaults[1];
    if (rule->primitive != WS_CALL_PYTHON) {
        ws_apply(grid, rule->primitive, first, second);
        return;
    }
    if (index == scanner->settled || (rule->switches_modes && count == 1 && postpone(scanner, table)))
        return;
    scanner->wants_python = true;
    if (rule->arity != WS_ALL_PARAMS) {
        scanner->params[0] = first;
        scanner->params[1] = second;
    }
}
