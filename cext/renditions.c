/* SGR in full: colours, and parameters with colons. */
#include "dispatch.h"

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
