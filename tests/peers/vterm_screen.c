/* The reference emulator: vterm_screen COLS ROWS. For each chunk on standard input (its length on a line, then its
 * bytes) it prints libvterm's screen as a line of JSON. */
#include <stdio.h>
#include <stdlib.h>
#include <vterm.h>

static void print_colour(VTermColor colour)
{
    if (VTERM_COLOR_IS_DEFAULT_FG(&colour) || VTERM_COLOR_IS_DEFAULT_BG(&colour))
        printf("null,");
    else if (VTERM_COLOR_IS_INDEXED(&colour))
        printf("%d,", colour.indexed.idx);
    else
        printf("\"#%02x%02x%02x\",", colour.rgb.red, colour.rgb.green, colour.rgb.blue);
}

static void print_cell(VTermScreen *screen, int row, int col)
{
    VTermScreenCell cell;
    vterm_screen_get_cell(screen, (VTermPos){row, col}, &cell);
    printf("%s[[%d", col ? "," : "", (int)cell.chars[0]);
    for (int i = 1; (int)cell.chars[0] > 0 && i < VTERM_MAX_CHARS_PER_CELL && cell.chars[i]; i++)
        printf(",%d", (int)cell.chars[i]);
    printf("],");
    print_colour(cell.fg);
    print_colour(cell.bg);
    VTermScreenCellAttrs is = cell.attrs;
    printf("\"%s%s%s%s%s%s\"]", is.bold ? " bold" : "", is.italic ? " italic" : "", is.underline ? " underline" : "",
           is.blink ? " blink" : "", is.reverse ? " reverse" : "", is.strike ? " strike" : "");
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    int cols = atoi(argv[1]), rows = atoi(argv[2]);
    VTerm *terminal = vterm_new(rows, cols);
    vterm_set_utf8(terminal, 1);
    VTermScreen *screen = vterm_obtain_screen(terminal);
    vterm_screen_enable_altscreen(screen, 1);
    vterm_screen_reset(screen, 1);

    for (size_t length; scanf("%zu", &length) == 1 && getchar() == '\n';) {
        char *chunk = malloc(length + 1), replies[4096];
        vterm_input_write(terminal, chunk, fread(chunk, 1, length, stdin));
        vterm_output_read(terminal, replies, sizeof replies);
        free(chunk);

        VTermPos cursor;
        vterm_state_get_cursorpos(vterm_obtain_state(terminal), &cursor);
        printf("{\"cursor\":[%d,%d],\"cells\":[", cursor.row + 1, cursor.col + 1);
        for (int row = 0; row < rows; row++) {
            printf(row ? ",[" : "[");
            for (int col = 0; col < cols; col++)
                print_cell(screen, row, col);
            printf("]");
        }
        printf("]}\n");
        fflush(stdout);
    }
    return 0;
}
