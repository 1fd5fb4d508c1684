/* Turns cells into pixels in the blitter's strip, with the glyphs that its atlas holds. */
#include "strip.h"

#include <string.h>

#include "vectors.h"

#define UNUSUAL_UNDERLINE (EXTRA(WS_SHAPE_MASK) | (uint64_t)WS_COLOUR_MASK << WS_UNDERLINE_COLOUR_SHIFT)

/* The glyph's slot, or the free one where it belongs. */
static ws_glyph *glyph_slot(const ws_blitter *blitter, ws_glyph key)
{
    uint64_t hash = (key.text ^ (uint64_t)key.flags << 48) * GOLDEN_RATIO;
    for (uint32_t index = (uint32_t)(hash >> (64 - GLYPH_SLOT_BITS));; index = (index + 1) % GLYPH_SLOTS) {
        ws_glyph *slot = &blitter->glyphs[index];
        if (!slot->address || (slot->text == key.text && slot->flags == key.flags))
            return slot;
    }
}

void ws_forget_blends(ws_blitter *blitter)
{
    memset(blitter->blends, 0, (size_t)blitter->blend_slots * sizeof(ws_blend));
}

void ws_forget_glyphs(ws_blitter *blitter)
{
    memset(blitter->glyphs, 0, GLYPH_SLOTS * sizeof(ws_glyph));
    blitter->atlas_used = 0;
    ws_forget_blends(blitter);
}

bool ws_blitter_add_glyph(ws_blitter *blitter, const uint8_t *coverage, size_t length)
{
    ws_glyph glyph = blitter->wanted;
    size_t pixels = (size_t)(blitter->cell_width * blitter->cell_height * (glyph.flags & WS_WIDE ? 2 : 1));
    glyph.has_colour = length == 4 * pixels && !(glyph.flags & WS_RULE);
    if ((length != pixels && !glyph.has_colour) || length > blitter->atlas_size)
        return false;
    if (blitter->atlas_used + length > blitter->atlas_size)
        ws_forget_glyphs(blitter);
    memcpy(blitter->atlas + blitter->atlas_used, coverage, length);
    for (size_t i = 0; i < length; i++)
        glyph.is_soft |= coverage[i] % 255 != 0;
    glyph.address = blitter->atlas_used + 1;
    blitter->atlas_used += (uint32_t)length;
    *glyph_slot(blitter, glyph) = glyph;
    return true;
}

static uint32_t resolve(const ws_blitter *blitter, uint32_t colour, int default_index)
{
    return colour & WS_RGB ? colour & 0xffffff : blitter->palette[colour ? (int)(colour & 0xff) : default_index];
}

static inline bool same_shade(ws_shade a, ws_shade b) { return a.rgb == b.rgb && a.pixel == b.pixel; }

static ws_shade ink_on(const ws_blitter *blitter, uint32_t rgb, uint32_t paper)
{
    return (ws_shade){rgb, ws_pack_ink(blitter->surface, rgb, paper)};
}

/* xterm's special colours stand in for the default foreground. */
static uint32_t special_colour(const ws_blitter *blitter, uint32_t flags)
{
    static const uint32_t attributes[] = {WS_BOLD, WS_UNDERLINE, WS_BLINK, WS_REVERSE, WS_ITALIC};
    for (size_t i = 0; i < sizeof attributes / sizeof *attributes; i++)
        if (flags & attributes[i] && blitter->special_colours[i])
            return blitter->special_colours[i];
    return 0;
}

static ws_colours find_colours(const ws_blitter *blitter, uint64_t style)
{
    uint32_t flags = (uint32_t)(style >> WS_FLAG_SHIFT), fg = style >> WS_FG_SHIFT & WS_COLOUR_MASK;
    int default_fg = flags & WS_BOLD ? WS_BOLD_FG : WS_DEFAULT_FG;
    if (flags & WS_UNDERLINE && blitter->underline_as_colour) {
        fg = 0;
        default_fg = WS_UNDERLINED_FG;
    } else if (flags & WS_BOLD && fg >= WS_INDEXED && fg < WS_INDEXED + 8) {
        fg += 8;
    }
    uint32_t ink = resolve(blitter, fg ? fg : special_colour(blitter, flags), default_fg);
    uint32_t paper = resolve(blitter, style >> WS_BG_SHIFT & WS_COLOUR_MASK, WS_DEFAULT_BG);
    if (flags & WS_DIM)
        ink = (ink >> 1 & 0x7f7f7f) + (paper >> 1 & 0x7f7f7f);
    /* Packed before they are exchanged, so that reverse video shows even with two colours. */
    ws_shade front = ink_on(blitter, ink, paper), back = {paper, ws_pack_colour(blitter->surface, paper)};
    return flags & WS_REVERSE ? (ws_colours){style, back, front} : (ws_colours){style, front, back};
}

static inline const ws_colours *cell_colours(ws_blitter *blitter, uint64_t style)
{
    ws_colours *known = &blitter->known_colours[style * GOLDEN_RATIO >> 56];
    if (known->style != style)
        *known = find_colours(blitter, style);
    return known;
}

static void draw_cursor_line(const ws_blitter *blitter, uint32_t *to, int width, uint32_t pixel)
{
    int height = blitter->cell_height, thickness = max(1, height / 8);
    bool is_bar = blitter->cursor_shape == WS_BAR_CURSOR;
    for (int y = is_bar ? 0 : height - thickness; y < height; y++)
        for (int x = 0; x < (is_bar ? min(thickness, width) : width); x++)
            to[y * blitter->strip_width + x] = pixel;
}

/* NULL, and `wanted` is set, if it is not at hand. */
static inline const ws_glyph *find_glyph(ws_blitter *blitter, ws_glyph key)
{
    const ws_glyph *glyph = glyph_slot(blitter, key);
    if (!glyph->address)
        blitter->wanted = key;
    return glyph->address ? glyph : NULL;
}

/* Part of the strip. While layers are laid on it, its pixels are 0xRRGGBB and not yet packed. */
typedef struct {
    uint32_t *corner;
    int width, height, pitch;
} patch;

static void lay_colour_glyph(patch to, const uint8_t *bgra, uint32_t paper)
{
    for (int y = 0; y < to.height; y++) {
        for (int x = 0; x < to.width; x++, bgra += 4) {
            uint32_t behind = mix(0, paper, bgra[3]), rgb = 0;
            for (int i = 0; i < 3; i++)
                rgb |= (uint32_t)min(bgra[i] + (int)(behind >> 8 * i & 0xff), 255) << 8 * i;
            to.corner[y * to.pitch + x] = rgb;
        }
    }
}

static bool lay_rule(ws_blitter *blitter, patch to, int rule, uint32_t rgb)
{
    const ws_glyph *glyph = find_glyph(blitter, (ws_glyph){.text = (uint64_t)rule, .flags = WS_RULE});
    for (int y = 0; glyph && y < to.height; y++) {
        const uint8_t *coverage = blitter->atlas + glyph->address - 1 + y * blitter->cell_width;
        for (int x = 0; x < to.width; x++)
            to.corner[y * to.pitch + x] = mix(rgb, to.corner[y * to.pitch + x], coverage[x % blitter->cell_width]);
    }
    return glyph;
}

/* `flip` inverts it, so that the pointer, a selection and the cursor show on a picture. */
static void lay_tile(const ws_blitter *blitter, patch to, const ws_tile *tile, uint32_t flip)
{
    bool fits = tile->width == to.width && tile->height == to.height;
    for (int y = 0; y < to.height; y++) {
        for (int x = 0; x < to.width; x++) {
            uint32_t pixel = fits ? tile->pixels[y * to.width + x] : scaled_pixel(tile, x, y, to.width, to.height);
            uint32_t rgb = pixel & WS_RGB ? pixel - WS_RGB : blitter->palette[pixel & ~(uint32_t)WS_INDEXED];
            if (pixel)
                to.corner[y * to.pitch + x] = rgb ^ flip;
        }
    }
}

/* Where colours are few, ink and paper keep the pixels that were chosen to tell them apart. */
static void pack_patch(ws_surface *surface, patch to, ws_colours pair)
{
    for (uint32_t *row = to.corner; row < to.corner + to.height * to.pitch; row += to.pitch) {
        if (surface->bits_per_pixel > 8)
            ws_pack_picture(surface, row, to.width);
        for (int x = 0; surface->bits_per_pixel <= 8 && x < to.width; x++) {
            if (row[x] == pair.ink.rgb || row[x] == pair.paper.rgb)
                row[x] = row[x] == pair.ink.rgb ? pair.ink.pixel : pair.paper.pixel;
            else
                ws_pack_picture(surface, row + x, 1);
        }
    }
}

/* The slow way, for a cell that is more than a glyph in two colours. `rules` are the flags that the glyph lacks. */
static bool draw_layers(ws_blitter *blitter, patch to, ws_cell cell, ws_glyph glyph, uint32_t rules, ws_colours pair)
{
    ws_stamp stamp = {blitter->atlas + glyph.address - 1, to.width, to.height, pair.ink.rgb, pair.paper.rgb};
    bool has_shades = blitter->surface->bits_per_pixel >= 8;
    if (glyph.has_colour)
        lay_colour_glyph(to, stamp.coverage, stamp.paper);
    else
        (glyph.is_soft && has_shades ? ws_loops.blend : ws_loops.expand)(to.corner, to.pitch, &stamp);

    uint32_t colour = has_shades ? underline_colour(without_tile(cell.text)) : 0;
    uint32_t underline = colour ? resolve(blitter, colour, 0) : stamp.ink;
    if ((rules & WS_UNDERLINE && !lay_rule(blitter, to, cell.text >> WS_CODE_BITS & WS_SHAPE_MASK, underline)) ||
        (rules & WS_OVERLINE && !lay_rule(blitter, to, WS_OVERLINE_RULE, stamp.ink)) ||
        (rules & WS_STRIKE && !lay_rule(blitter, to, WS_STRIKE_RULE, stamp.ink)))
        return false;

    const ws_tile *tile = tile_of(blitter->pictures, cell.text);
    bool under_block = cell.style & FLAG(WS_CURSOR) && blitter->cursor_shape == WS_BLOCK_CURSOR;
    if (tile)
        lay_tile(blitter, to, tile, under_block != !!(cell.style & FLAG(WS_REVERSE)) ? 0xffffff : 0);
    pack_patch(blitter->surface, to, pair);
    return true;
}

static bool is_a_byte(ws_channel channel) { return channel.length == 8 && channel.offset % 8 == 0; }

static void blend(ws_surface *surface, patch to, const uint8_t *coverage, const ws_colours *pair)
{
    ws_stamp stamp = {coverage, to.width, to.height, pair->ink.pixel, pair->paper.pixel};
    if (surface->bits_per_pixel <= 8 || surface->monochrome) {
        ws_loops.expand(to.corner, to.pitch, &stamp);
        for (int y = 0; y < to.height; y++, to.corner += to.pitch, coverage += to.width)
            for (int x = 0; x < to.width; x++)
                if (coverage[x] % 255)
                    to.corner[x] = ws_pack_colour(surface, mix(pair->ink.rgb, pair->paper.rgb, coverage[x]));
    } else if (is_a_byte(surface->red) && is_a_byte(surface->green) && is_a_byte(surface->blue)) {
        ws_loops.blend(to.corner, to.pitch, &stamp);
    } else {
        stamp.ink = pair->ink.rgb, stamp.paper = pair->paper.rgb;
        ws_loops.blend(to.corner, to.pitch, &stamp);
        pack_patch(surface, to, *pair);
    }
}

/* Text repeats a few glyphs in a few colours, and copying is much quicker than blending. For a narrow glyph. */
static inline const uint32_t *blended(ws_blitter *blitter, uint32_t address, const ws_colours *pair)
{
    uint64_t hash = (address + ((uint64_t)pair->ink.rgb << 16) + ((uint64_t)pair->paper.rgb << 40)) * GOLDEN_RATIO;
    size_t slot = (size_t)((hash >> 32) * (uint32_t)blitter->blend_slots >> 32);
    int width = blitter->cell_width, height = blitter->cell_height;
    uint32_t *pixels = blitter->blended + slot * (size_t)(width * height);
    ws_blend *known = &blitter->blends[slot];
    if (known->address != address || !same_shade(known->ink, pair->ink) || !same_shade(known->paper, pair->paper)) {
        *known = (ws_blend){address, pair->ink, pair->paper};
        blend(blitter->surface, (patch){pixels, width, height, width}, blitter->atlas + address - 1, pair);
    }
    return pixels;
}

/* In columns of `step` pixels, the last of which may overlap the one before. */
static inline void copy_columns(patch to, const uint32_t *pixels, int step)
{
    for (int x = 0; x < to.width; x += step) {
        const uint32_t *from = pixels + min(x, to.width - step);
        uint32_t *row = to.corner + (from - pixels);
#pragma GCC unroll 4
        for (int y = 0; y < to.height; y++, row += to.pitch, from += to.width)
            memcpy(row, from, (size_t)step * sizeof *row);
    }
}

static inline void draw_glyph(ws_blitter *blitter, patch to, const ws_glyph *glyph, const ws_colours *pair)
{
    ws_stamp stamp = {blitter->atlas + glyph->address - 1, to.width, to.height, pair->ink.pixel, pair->paper.pixel};
    if (!glyph->is_soft || blitter->surface->bits_per_pixel < 8) /* fewer colours would only give fringes */
        ws_loops.expand(to.corner, to.pitch, &stamp);
    else if (glyph->flags & WS_WIDE)
        blend(blitter->surface, to, stamp.coverage, pair);
    else if (to.width >= 8)
        copy_columns(to, blended(blitter, glyph->address, pair), 8);
    else
        copy_columns(to, blended(blitter, glyph->address, pair), to.width);
}

static inline patch patch_at(const ws_blitter *blitter, int column, uint32_t flags)
{
    int width = blitter->cell_width;
    return (patch){blitter->strip + column * width, flags & WS_WIDE ? 2 * width : width, blitter->cell_height,
                   blitter->strip_width};
}

/* The text is drawn in its underline's colour, if it has one, and otherwise as if it were not underlined. */
static uint64_t with_underline_ink(ws_cell cell)
{
    uint64_t style = cell.style & ~FLAG(WS_UNDERLINE), colour = underline_colour(without_tile(cell.text));
    return colour ? (style & ~((uint64_t)WS_COLOUR_MASK << WS_FG_SHIFT)) | colour << WS_FG_SHIFT : style;
}

/* Draws one character into the strip. False if a glyph for it is not at hand. */
__attribute__((noinline))
static bool draw_any_cell(ws_blitter *blitter, ws_cell cell, int column)
{
    uint32_t flags = (uint32_t)(cell.style >> WS_FLAG_SHIFT);
    uint32_t shown = flags & (flags & WS_HIDDEN ? WS_WIDE : blitter->shown_flags);
    uint32_t rules = shown & (cell.text & UNUSUAL_UNDERLINE ? WS_UNDERLINE | WS_OVERLINE : WS_OVERLINE);
    ws_glyph key = {.text = flags & WS_HIDDEN ? 0 : CODE(cell), .flags = (uint16_t)(shown & ~rules)};
    const ws_glyph *glyph = find_glyph(blitter, key);
    if (!glyph)
        return false;
    blitter->blinks |= !!(flags & WS_BLINK);

    ws_colours pair = *cell_colours(blitter, blitter->underline_is_ink ? with_underline_ink(cell) : cell.style);
    int cursor = flags & WS_CURSOR ? blitter->cursor_shape : WS_NO_CURSOR;
    ws_shade cursor_shade = pair.ink;
    if (cursor && blitter->cursor_has_colour)
        cursor_shade = ink_on(blitter, blitter->palette[WS_CURSOR_COLOUR], pair.paper.rgb);
    if (cursor == WS_BLOCK_CURSOR)
        pair = (ws_colours){cell.style, pair.paper, cursor_shade};

    patch to = patch_at(blitter, column, flags);
    if (!rules && !glyph->has_colour && !has_tile(cell.text))
        draw_glyph(blitter, to, glyph, &pair);
    else if (!draw_layers(blitter, to, cell, *glyph, glyph->has_colour ? shown : rules, pair))
        return false;
    if (cursor == WS_UNDERLINE_CURSOR || cursor == WS_BAR_CURSOR)
        draw_cursor_line(blitter, to.corner, to.width, cursor_shade.pixel);
    return true;
}

/* The same, with a short cut for most cells. */
static inline bool draw_cell(ws_blitter *blitter, ws_cell cell, int column)
{
    uint32_t flags = (uint32_t)(cell.style >> WS_FLAG_SHIFT);
    ws_glyph key = {.text = cell.text, .flags = (uint16_t)(flags & blitter->shown_flags)};
    const ws_glyph *glyph = glyph_slot(blitter, key); /* no glyph's key has extras, or an overline */
    if (!glyph->address || glyph->has_colour || flags & (WS_HIDDEN | WS_BLINK | WS_CURSOR | WS_UNDERLINE))
        return draw_any_cell(blitter, cell, column);
    draw_glyph(blitter, patch_at(blitter, column, flags), glyph, cell_colours(blitter, cell.style));
    return true;
}

int ws_draw_strip(ws_blitter *blitter, const ws_cell *cells, const ws_cell *shown, int count)
{
    int x = 0, end = min(count, blitter->strip_cells);
    while (x < end && x + cell_span(cells[x]) <= end && !same_cell(cells[x], shown[x]) &&
           draw_cell(blitter, cells[x], x))
        x += cell_span(cells[x]);
    return x;
}
