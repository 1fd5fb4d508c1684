/* The grid of cells, and the primitives that dialect tables are made of.
 * cffi reads these headers too, so they hold only what it can parse. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zeros is a plain blank. */
typedef struct {
    uint64_t text;  /* a code point or a cluster's number, in WS_CODE_BITS; then the extras */
    uint64_t style; /* foreground, background and flags, at the shifts below */
} ws_cell;

enum {
    WS_CODE_BITS = 21,
    WS_CODE_MASK = 0x1fffff,
    WS_FIRST_CLUSTER = 0x110000, /* plus an index into the grid's clusters */
    WS_MAX_CLUSTERS = 32768,
    WS_CLUSTER_LENGTH = 32, /* code points; any more are dropped */

    /* The extras are rare, so they are no part of the style, which the scrollback keeps for every run of cells.
     * These come straight after the code. */
    WS_SHAPE_MASK = 0x7, /* of the underline: one of these five */
    WS_STRAIGHT = 0,
    WS_DOUBLE,
    WS_CURLY,
    WS_DOTTED,
    WS_DASHED,
    WS_PROTECTED = 0x8, /* by DECSCA */
    WS_GUARDED = 0x10,  /* by SPA */
    /* And these at shifts of their own. */
    WS_LINK_SHIFT = 26, /* 0 is no link; Python has the table */
    WS_LINK_MASK = 0xfff,
    WS_UNDERLINE_COLOUR_SHIFT = 38,
    WS_TILE = 0x3000000, /* plus an index, in place of the underline's colour: a picture lies over the cell */
    WS_PICTURE_BYTES = 0x4000000, /* of all a grid's tiles; past that, the oldest go */

    /* A colour is 0 (the default), WS_INDEXED plus a palette index, or WS_RGB plus 0xRRGGBB. */
    WS_INDEXED = 0x1000000,
    WS_RGB = 0x2000000,
    WS_COLOUR_MASK = 0x3ffffff,
    WS_FG_SHIFT = 0,
    WS_BG_SHIFT = 26,
    WS_FLAG_SHIFT = 52,

    /* The palette: 256 indexed colours, then these, which only a tile may name. */
    WS_DEFAULT_FG = 256,
    WS_DEFAULT_BG,

    WS_BOLD = 0x1,
    WS_DIM = 0x2,
    WS_ITALIC = 0x4,
    WS_UNDERLINE = 0x8,
    WS_BLINK = 0x10,
    WS_REVERSE = 0x20,
    WS_HIDDEN = 0x40,
    WS_STRIKE = 0x80,
    WS_WIDE = 0x100,  /* the left cell of a wide character */
    WS_TAIL = 0x200,  /* its right cell: no code, the same colours and extras */
    WS_CURSOR = 0x400, /* only in the blitter's copy */
    WS_OVERLINE = 0x800,

    /* A row's marks. */
    WS_PROMPT = 0x1, /* a shell's prompt starts in it */
    WS_OUTPUT = 0x2, /* a command's output does */

    WS_MAX_SIDE = 1024
};

typedef struct {
    ws_cell *cells;
    int used;     /* cells from here on are all zeros, so a short line is cheap to clear */
    bool wrapped; /* its text goes on in the next row */
    uint8_t marks;
} ws_line;

/* A cluster is a shorter one, or a single code point, and one code point more. */
typedef struct {
    uint32_t start, last, length;
} ws_cluster;

typedef struct {
    ws_cluster *entries;
    uint16_t *slots; /* a hash table of indexes plus 1 */
    int count;
    uint32_t serial; /* a number means the same cluster for as long as this stays; 0 while there are none */
} ws_clusters;

/* The part of a picture that lies over one cell. */
typedef struct {
    int width, height; /* the cell's, when it was made */
    int kept_as;       /* during a collection, its new index plus 1 */
    uint32_t pixels[]; /* colours as in a style, but 0 lets the cell show through */
} ws_tile;

typedef struct {
    ws_tile **tiles;
    int count, room;
    int sealed; /* tiles before this index may have been shown or shared, and never change */
    size_t bytes, bytes_kept; /* now, and after the last collection */
    uint32_t serial;          /* as for clusters */
} ws_pictures;

/* The screen of the Tektronix mode. All zeros is a new page. */
typedef struct {
    int x, y, margin; /* the beam, and where a line of text starts */
    int size;         /* of characters, from 0 for the largest to 3 */
    int spare_rows;   /* at the bottom, that the page leaves free */
    int text_rows;    /* at the top, that clearing the page is to move into the scrollback */
} ws_tek;

typedef void (*ws_line_watcher)(const ws_line *line);

typedef struct {
    ws_line *lines; /* a ring */
    int origin;     /* the ring's index of the top row */
    ws_cell *storage;
} ws_page;

typedef struct ws_block ws_block;

/* The scrollback. */
typedef struct {
    ws_block *oldest, *newest, *last_read;
    const ws_block *inflated_from; /* the compressed block whose rows are in `inflated` */
    uint8_t *inflated;
    uint16_t *starts; /* a ring of where each row starts in its block */
    int limit, count, next;
    int64_t total; /* rows that have ever scrolled off, so that a row's number lasts */
    ws_line unpacked;
} ws_history;

typedef struct {
    int cols, rows;
    ws_page page, hidden_page;
    bool alternate; /* the main page is the hidden one */
    ws_history history;
    ws_clusters clusters;
    ws_pictures pictures;
    ws_tek tek;
    int cell_width, cell_height; /* in pixels, for new pictures; at least 1 */

    int x, y;          /* from 0, always inside the grid */
    bool wrap_pending; /* the last column was just written */
    uint64_t extras, pen; /* the two words of a new cell, but for its code */
    uint32_t last_printed;
    uint32_t bells;

    int top, bottom, left, right; /* margins, inclusive */
    bool region_is_off;           /* Python has put the region aside; setting another ends that */
    bool origin_mode, insert_mode, newline_mode, autowrap;
    bool reverse_wrap, reverse_wrap_anywhere; /* moving back crosses rows that wrapped; or any rows */
    bool tab_wraps_first;                     /* a tab carries out a pending wrap */
    bool has_guarded;                         /* erasing must look out for guarded cells */
    bool c1_controls;                         /* bytes 0x80 to 0x9f are controls */
    bool measures_clusters; /* a grapheme cluster has one width, and not that of each code point */
    int scroll_step; /* rows that a line feed scrolls; 0 wraps to the top instead */
    bool tab_stops[WS_MAX_SIDE];
    uint32_t charmap[256]; /* the character of each byte; 0 prints nothing */
    const uint32_t *single_shift; /* if set, the charmap of the next character alone */

    /* If set, it is shown each row that scrolls off the top of the screen. */
    ws_line_watcher on_scrolled_off;

    /* Traits of the dialect. */
    bool wraps_at_once;
    uint64_t erase_keeps; /* the bits of the pen that erased cells take */
} ws_grid;

/* Each takes up to two arguments, named here. Counts are at least 1; positions count from 1. */
enum ws_primitive {
    WS_IGNORE,
    WS_CALL_PYTHON,
    WS_SELECT_RENDITION,   /* any number of arguments, so the scanner runs it */
    WS_TEKTRONIX,          /* a ws_tek_action and its value; the scanner runs it too */
    WS_BELL,
    WS_PRINT,              /* character */
    WS_REPEAT,             /* count */
    WS_CARRIAGE_RETURN,
    WS_LINE_FEED,
    WS_INDEX,
    WS_REVERSE_INDEX,
    WS_NEXT_LINE,
    WS_BACKSPACE_WRAPPING,
    WS_TAB,                /* count */
    WS_TAB_WRAPPING,
    WS_BACK_TAB,           /* count */
    WS_CURSOR_UP,          /* count */
    WS_CURSOR_DOWN,        /* count */
    WS_CURSOR_FORWARD,     /* count */
    WS_CURSOR_BACK,        /* count */
    WS_CURSOR_NEXT_LINE,   /* count */
    WS_CURSOR_PREVIOUS_LINE, /* count */
    WS_MOVE_UP,            /* count, whether to column 1. These three pass the margins, except in origin mode */
    WS_MOVE_DOWN,          /* the same */
    WS_MOVE_RIGHT,         /* count */
    WS_BACK_INDEX,
    WS_FORWARD_INDEX,
    WS_CURSOR_COLUMN,      /* column */
    WS_CURSOR_ROW,         /* row */
    WS_CURSOR_POSITION,    /* row, column */
    WS_ERASE_IN_DISPLAY,   /* part (0 after, 1 before, 2 all, 3 scrollback), whether part 1 spares the cursor's cell */
    WS_ERASE_IN_LINE,      /* the same */
    WS_SELECTIVE_ERASE_IN_DISPLAY, /* part */
    WS_SELECTIVE_ERASE_IN_LINE,    /* part */
    WS_ERASE_CHARACTERS,   /* count */
    WS_CLEAR_AND_HOME,
    WS_FILL_SCREEN,        /* character, whether it takes the colours of erased cells */
    WS_INSERT_CHARACTERS,  /* count */
    WS_DELETE_CHARACTERS,  /* count */
    WS_INSERT_LINES,       /* count, and one of ws_line_edit */
    WS_DELETE_LINES,       /* the same */
    WS_INSERT_COLUMNS,     /* count, whether at the left margin and not at the cursor */
    WS_DELETE_COLUMNS,     /* the same */
    WS_SCROLL_UP,          /* count */
    WS_SCROLL_DOWN,        /* count */
    WS_SET_REGION,         /* top row, bottom row (0 for the last) */
    WS_SET_SCROLL_STEP,    /* rows */
    WS_SWAP_PAGES
};

/* How terminals differ in inserting and deleting rows. */
enum ws_line_edit { WS_CURSOR_STAYS, WS_CURSOR_RETURNS, WS_ALSO_ABOVE_REGION };

ws_grid *ws_grid_new(int cols, int rows);
void ws_grid_free(ws_grid *grid);
/* Returns the row that the hidden page's cursor has moved to, or -1 on failure. */
int ws_grid_resize(ws_grid *grid, int cols, int rows, int hidden_cursor_row);
/* From -history.count. A row of the scrollback may be wider than the grid, and lasts until the next call. */
const ws_line *ws_grid_line(ws_grid *grid, int y);
bool ws_grid_is_sound(const ws_grid *grid);
void ws_apply(ws_grid *grid, int primitive, int first, int second);
int ws_width(uint32_t code);

/* Empties the scrollback, and lets it keep this many rows from now on. */
bool ws_history_reset(ws_grid *grid, int limit);
/* Compresses one block of older rows. False if none is left. */
bool ws_history_compress_some(ws_grid *grid);

/* Frees what no cell refers to any longer. It happens by itself when a table is full. */
void ws_grid_collect(ws_grid *grid);
/* Takes the links numbered 1 to `count` off every cell, and renumbers the others from 1. */
void ws_drop_links(ws_grid *grid, int count);

/* Returns how many code points a cell's code stands for. `codes` needs room for WS_CLUSTER_LENGTH. */
int ws_spell(const ws_grid *grid, uint32_t code, uint32_t *codes);
/* Adds to the cluster of one of the grid's cells. */
void ws_cell_append(ws_grid *grid, ws_cell *cell, uint32_t code);
/* Fills an empty table with saved entries. False if no table could have held them. */
bool ws_clusters_load(ws_grid *grid, const uint8_t *entries, int count);

/* Returns the length. `text` needs room for WS_CLUSTER_LENGTH characters a cell. */
int ws_line_text(const ws_grid *grid, const ws_line *line, wchar_t *text);
/* Fills `view`, which has the same size, with the grid as it looks when scrolled back. */
void ws_view_copy(ws_grid *view, ws_grid *grid, int rows_back);
void ws_view_invert(ws_grid *view, int y, int from, int end);
/* Replaces a row of the screen with saved cells, less their pictures.
 * False, with the row left empty, if this grid could not have held them. */
bool ws_line_load(ws_grid *grid, int y, const uint8_t *cells, int count, bool wrapped, uint8_t marks);
