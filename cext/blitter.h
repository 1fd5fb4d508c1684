/* Draws a grid onto pixels. It only ever writes them: reading video memory is very slow. */
#pragma once
#include "grid.h"

typedef struct {
    int offset, length; /* in bits */
} ws_channel;

typedef struct {
    uint8_t *pixels; /* the top left visible pixel */
    int width, height, stride, bytes_per_pixel;
    ws_channel red, green, blue, alpha;
} ws_surface;

enum {
    /* The palette: 256 indexed colours, then these. */
    WS_DEFAULT_FG = 256,
    WS_DEFAULT_BG,
    WS_BOLD_FG,
    WS_UNDERLINED_FG, /* with `underline_as_colour` */
    WS_CURSOR_COLOUR, /* with `cursor_has_colour`; without, the cursor takes the colour of the text */
    WS_PALETTE_SIZE
};

enum ws_cursor_shape { WS_NO_CURSOR, WS_BLOCK_CURSOR, WS_UNDERLINE_CURSOR, WS_BAR_CURSOR };

typedef struct {
    uint64_t text;
    uint32_t flags;   /* those that change its shape */
    uint32_t address; /* in the atlas, plus 1; 0 marks a free slot */
} ws_glyph;

typedef struct {
    /* Python sets these, and calls ws_blitter_invalidate() when it changes them. */
    uint32_t palette[WS_PALETTE_SIZE]; /* 0xRRGGBB */
    bool underline_as_colour, cursor_has_colour;
    int cursor_shape;

    ws_glyph wanted;      /* what ws_blit() stopped for */
    uint64_t cells_drawn;

    ws_surface surface;
    int cols, rows, cell_width, cell_height, left, top;
    ws_cell *shown;  /* what the pixels show; damage is whatever differs from it */
    ws_cell *row;    /* the row being drawn, with the cursor in it */
    uint32_t *strip; /* that row's pixels, so that the surface gets long, sequential writes */
    bool border_due;
    int resume_row;

    ws_glyph *glyphs; /* a hash table, emptied when the atlas is full */
    uint8_t *atlas;   /* a byte of coverage for each pixel */
    uint32_t atlas_used, atlas_size;
} ws_blitter;

/* The grid is centred on the surface. NULL if it does not fit, or memory is short. */
ws_blitter *ws_blitter_new(const ws_surface *surface, int cols, int rows, int cell_width, int cell_height);
void ws_blitter_free(ws_blitter *blitter);
void ws_blitter_invalidate(ws_blitter *blitter);

/* Draws the damage. False asks for `wanted`: pass it to ws_blitter_add_glyph() and call again. */
bool ws_blit(ws_blitter *blitter, const ws_grid *grid, bool cursor_visible);
bool ws_blitter_add_glyph(ws_blitter *blitter, const uint8_t *coverage, size_t length);

/* Reads a surface that is ordinary memory into `rgb`, three bytes a pixel. */
void ws_surface_read(const ws_surface *surface, uint8_t *rgb);
