/* SGR, which sets the pen. */
#include "dispatch.h"
#include "vectors.h"

enum { SIMPLE_PARAMS = 4, LONGEST_SIMPLE_SGR = 2 + 3 * SIMPLE_PARAMS };

/* The colour that `args` begin with, or 0. Sets `used` to how many of them belong to it. */
static uint64_t read_colour(const int *args, int count, bool colons, int *used)
{
    int kind = count > 0 ? args[0] : 0, needed = kind == 5 ? 2 : kind == 2 ? 4 : 1;
    *used = min(needed, count);
    if (count < needed || needed == 1)
        return 0;
    if (kind == 5)
        return args[1] > 255 ? 0 : (uint64_t)(WS_INDEXED | args[1]);
    const int *rgb = args + (colons && count > 4 ? 2 : 1); /* ITU T.416 puts a colour space first */
    return (rgb[0] | rgb[1] | rgb[2]) > 255 ? 0 : (uint64_t)(WS_RGB | rgb[0] << 16 | rgb[1] << 8 | rgb[2]);
}

/* The value, moved to the place of the mask. */
static uint64_t in_field(uint64_t value, uint64_t mask) { return value * (mask & -mask) & mask; }

void ws_select_rendition(const ws_scanner *scanner, const ws_table *table, ws_grid *grid, int from, int end)
{
    ws_cell pen = {grid->extras, grid->pen};
    for (int i = from; i < end;) {
        const ws_rendition *rendition = &table->renditions[min(scanner->params[i++], WS_RENDITIONS - 1)];
        ws_cell clear = rendition->clear, set = rendition->set;
        int subparams = 0, used = 0;
        while (i + subparams < end && scanner->after_colon >> (i + subparams) & 1)
            subparams++;
        if (rendition->takes_colour) {
            uint64_t colour = read_colour(scanner->params + i, subparams ? subparams : end - i, subparams, &used);
            if (colour)
                pen = restyled(pen, clear, (ws_cell){in_field(colour, clear.text), in_field(colour, clear.style)});
        } else if (subparams && !scanner->params[i]) { /* 4:0 is "no underline" */
            pen = restyled(pen, (ws_cell){clear.text, set.style}, (ws_cell){0, 0});
        } else {
            if (subparams && clear.text == EXTRA(WS_SHAPE_MASK) && set.style && scanner->params[i] <= WS_DASHED + 1)
                set.text = EXTRA(scanner->params[i] - 1); /* 4:1 to 4:5 are its shapes */
            pen = restyled(pen, clear, set);
        }
        i += subparams ? subparams : used;
    }
    grid->extras = pen.text, grid->pen = pen.style;
}

/* Applies a whole SGR of numbers below 100 that take no colour, and returns its end. NULL for anything else.
 * It reads up to LONGEST_SIMPLE_SGR bytes. */
static inline const uint8_t *read_simple_sgr(const ws_table *table, ws_cell *pen, const uint8_t *at)
{
    if (*at++ != ESC || *at++ != '[')
        return NULL;
    ws_cell changed = *pen;
    for (int count = 0; count < SIMPLE_PARAMS; count++) {
        size_t code = 0;
        for (int digits = 0; digits < 2 && is_digit(*at); digits++)
            code = code * 10 + *at++ - '0';
        const ws_rendition *rendition = &table->renditions[code];
        if (rendition->takes_colour)
            break;
        changed = restyled(changed, rendition->clear, rendition->set);
        if (*at == 'm') {
            *pen = changed;
            return at + 1;
        }
        if (*at++ != ';')
            break;
    }
    return NULL;
}

/* A short cut for ASCII with a simple SGR after every character, which keeps the pen and the cursor in registers. It
 * stops short of the last column, and returns where. */
const uint8_t *ws_print_styled_ascii(const ws_table *table, ws_grid *grid, const uint8_t *at, const uint8_t *end)
{
    ws_line *line = line_at(grid, grid->y);
    ws_cell *cell = line->cells + grid->x, *margin = line->cells + grid->right, pen = {grid->extras, grid->pen};
    if (!overwrites_in_place(grid) || cell->style & FLAG(WS_TAIL))
        return at;
    for (const uint8_t *past; end - at > LONGEST_SIMPLE_SGR && cell < margin && is_ascii_graphic(*at); at = past) {
        ws_cell printed = {*at | pen.text, pen.style};
        if (!(past = read_simple_sgr(table, &pen, at + 1)))
            break;
        *cell++ = printed;
    }
    grid->extras = pen.text, grid->pen = pen.style;
    finish_run(grid, line, cell);
    return at;
}
