/* Draws a grid onto a surface. */
#pragma once
#include "pixels.h"

enum {
    /* The rest of the palette. */
    WS_BOLD_FG = 258,
    WS_UNDERLINED_FG, /* with `underline_as_colour` */
    WS_CURSOR_COLOUR, /* with `cursor_has_colour`; without, the cursor takes the colour of the text */
    WS_PALETTE_SIZE
};

enum ws_cursor_shape { WS_NO_CURSOR, WS_BLOCK_CURSOR, WS_UNDERLINE_CURSOR, WS_BAR_CURSOR };

enum {
    WS_RULE = 0x1000, /* a glyph's flag, for a line across a cell. Its text is an underline's shape, or one of these */
    WS_OVERLINE_RULE = 8,
    WS_STRIKE_RULE
};

typedef struct {
    uint64_t text;
    uint16_t flags;   /* those that change its shape */
    bool is_soft;     /* some pixels are partly covered */
    bool has_colour;  /* four bytes a pixel: blue, green and red, each times the alpha that follows */
    uint32_t address; /* in the atlas, plus 1; 0 marks a free slot */
} ws_glyph;

typedef struct {
    uint32_t rgb, pixel;
} ws_shade;

typedef struct {
    uint64_t style;
    ws_shade ink, paper;
} ws_colours;

/* An anti-aliased glyph in two colours. */
typedef struct {
    uint32_t address; /* the glyph's; 0 marks a free slot */
    ws_shade ink, paper;
} ws_blend;

typedef struct {
    /* Python sets these, and calls ws_blitter_invalidate() when it changes them. */
    uint32_t palette[WS_PALETTE_SIZE]; /* 0xRRGGBB */
    uint32_t special_colours[5];       /* WS_RGB colours, or 0: for bold, underline, blink, reverse and italic */
    bool underline_as_colour, cursor_has_colour;
    bool underline_is_ink; /* with `underline_as_colour`: the cell has that colour, not the palette */
    int cursor_shape;

    /* And these at any time. */
    const ws_grid *original; /* whose pictures to draw, if the grid is a view; or NULL */
    bool blinked_off;
    int pan_limit; /* how far the surface's `top` may go in place of drawing a scroll; 0 never pans */

    ws_glyph wanted; /* what ws_blit() stopped for */
    uint64_t cells_drawn;
    bool blinks; /* some cell does */

    ws_surface *surface;
    int cols, rows, cell_width, cell_height, left, top;
    int origin;      /* of the grid's ring, when it was last drawn */
    ws_cell *shown;  /* what the pixels show; damage is whatever differs from it */
    ws_cell *row;    /* the row being drawn, with the cursor in it */
    uint32_t *strip; /* the pixels of some of its cells, so that the surface gets long, sequential writes */
    int strip_cells, strip_width;
    bool border_due;
    int resume_row;
    uint32_t shown_flags; /* those that change a cell's shape */
    const ws_pictures *pictures;
    uint32_t clusters_serial, pictures_serial; /* of the tables that `shown` and `glyphs` refer to */

    ws_colours known_colours[256]; /* of styles lately drawn */

    ws_glyph *glyphs; /* a hash table, emptied when the atlas is full */
    uint8_t *atlas;   /* a byte of coverage for each pixel */
    uint32_t atlas_used, atlas_size;

    ws_blend *blends;  /* those lately drawn, each in the one slot that its hash gives */
    uint32_t *blended; /* a narrow cell's pixels for each slot */
    int blend_slots;
} ws_blitter;

/* NULL if not one cell fits, or memory is short. The surface must outlive it. */
ws_blitter *ws_blitter_new(ws_surface *surface, int cell_width, int cell_height);
void ws_blitter_free(ws_blitter *blitter);
void ws_blitter_invalidate(ws_blitter *blitter);

/* Draws the damage, with the grid centred; one that does not fit is left out.
 * False asks for `wanted`: pass it to ws_blitter_add_glyph() and call again. */
bool ws_blit(ws_blitter *blitter, const ws_grid *grid, bool cursor_visible);
/* The length tells coverage from colour. */
bool ws_blitter_add_glyph(ws_blitter *blitter, const uint8_t *coverage, size_t length);
