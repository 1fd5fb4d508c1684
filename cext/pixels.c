#include "pixels.h"

#include <signal.h>
#include <string.h>
#include <sys/mman.h>

#include "vectors.h"

enum { RUN = 512 }; /* pixels gathered for one write */

typedef uint32_t quad __attribute__((vector_size(4 * sizeof(uint32_t))));
typedef uint16_t narrow_quad __attribute__((vector_size(4 * sizeof(uint16_t))));

static ws_surface *volatile being_written;
static struct sigaction usual_action;

/* The write goes on into ordinary memory, until the daemon has looked at the device again. */
static void on_bus_error(int number, siginfo_t *fault, void *context)
{
    ws_surface *surface = being_written;
    int flags = MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS;
    (void)context;
    if (!surface || (uintptr_t)fault->si_addr - (uintptr_t)surface->memory >= surface->size ||
        mmap(surface->memory, surface->size, PROT_READ | PROT_WRITE, flags, -1, 0) == MAP_FAILED) {
        sigaction(number, &usual_action, NULL);
        raise(number);
    } else {
        surface->lost = true;
    }
}

void ws_survive_unplugging(void)
{
    struct sigaction ours = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO}, before;
    if (!sigaction(SIGBUS, &ours, &before) && before.sa_sigaction != on_bus_error)
        usual_action = before;
}

void ws_surface_set_colours(ws_surface *surface, const uint32_t *colours, int count)
{
    memcpy(surface->colours, colours, (size_t)min(count, 256) * sizeof *colours);
    memset(surface->matches, 0, sizeof surface->matches);
    if (count)
        memset(surface->rough_matches, 0, sizeof surface->rough_matches);
}

static int level(uint32_t rgb, int shift) { return (int)(rgb >> shift & 0xff); }

static uint32_t as_shown(const ws_surface *surface, uint32_t rgb)
{
    if (!surface->monochrome)
        return rgb;
    return 0x010101 * (uint32_t)((77 * level(rgb, 16) + 150 * level(rgb, 8) + 29 * level(rgb, 0) + 128) >> 8);
}

static uint32_t nearest(const ws_surface *surface, uint32_t rgb, uint32_t excluded)
{
    int best = 0, least = INT32_MAX;
    for (int i = 0; i < 1 << surface->bits_per_pixel; i++) {
        uint32_t colour = surface->colours[i];
        int red = level(rgb, 16) - level(colour, 16), green = level(rgb, 8) - level(colour, 8);
        int blue = level(rgb, 0) - level(colour, 0), distance = 3 * red * red + 6 * green * green + blue * blue;
        if (distance < least && colour != excluded)
            best = i, least = distance;
    }
    return (uint32_t)best;
}

static uint32_t pack_channel(ws_channel channel, uint32_t value)
{
    return ((value & 0xff) * 0x101 >> (16 - channel.length)) << channel.offset;
}

static inline uint32_t pack_channels(const ws_surface *surface, uint32_t rgb)
{
    return pack_channel(surface->red, rgb >> 16) | pack_channel(surface->green, rgb >> 8) |
           pack_channel(surface->blue, rgb) | pack_channel(surface->alpha, 0xff);
}

uint32_t ws_pack_colour(ws_surface *surface, uint32_t rgb)
{
    rgb = as_shown(surface, rgb);
    if (surface->bits_per_pixel > 8)
        return pack_channels(surface, rgb);
    uint64_t key = rgb | WS_RGB, *match = &surface->matches[rgb * 0x9e3779b1u >> 22];
    if (*match >> 8 != key)
        *match = key << 8 | nearest(surface, rgb, WS_RGB);
    return *match & 0xff;
}

uint32_t ws_pack_ink(ws_surface *surface, uint32_t rgb, uint32_t paper)
{
    uint32_t ink = ws_pack_colour(surface, rgb);
    if (surface->bits_per_pixel > 8 || rgb == paper || ink != ws_pack_colour(surface, paper))
        return ink;
    return nearest(surface, as_shown(surface, rgb), surface->colours[ink]);
}

/* Where a 32-bit word keeps its `size` least significant bytes. */
static inline size_t low_bytes(size_t size) { return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4 - size : 0; }

static size_t row_start(const ws_surface *surface, int y)
{
    return surface->start + (size_t)(surface->top + y) * (size_t)surface->stride;
}

static int shift_in_byte(const ws_surface *surface, int bit)
{
    return surface->high_bits_first ? 8 - surface->bits_per_pixel - bit % 8 : bit % 8;
}

static inline void store_narrow(uint8_t *to, const uint32_t *pixels, int count, size_t size)
{
    for (int i = 0; i < count; i++, to += size)
        memcpy(to, (const uint8_t *)&pixels[i] + low_bytes(size), size);
}

static inline void store_run(const ws_surface *surface, int x, int y, const uint32_t *pixels, int count)
{
    int bits = surface->bits_per_pixel, first = (surface->left + x) * bits;
    uint8_t *to = surface->memory + row_start(surface, y) + first / 8;
    switch (bits) {
    case 32: memcpy(to, pixels, (size_t)count * 4); return;
    case 24: store_narrow(to, pixels, count, 3); return;
    case 16: ws_loops.narrow(to, pixels, count); return;
    case 8: store_narrow(to, pixels, count, 1); return;
    }
    uint8_t *copy = surface->shadow + (to - surface->memory);
    int bit = first % 8;
    for (int i = 0; i < count; i++, bit += bits) {
        int shift = shift_in_byte(surface, bit);
        copy[bit / 8] = (uint8_t)((copy[bit / 8] & ~(((1u << bits) - 1) << shift)) | pixels[i] << shift);
    }
    memcpy(to, copy, (size_t)(bit + 7) / 8);
}

ws_box ws_surface_box(const ws_surface *surface)
{
    bool sideways = surface->rotation % 180;
    return (ws_box){0, 0, sideways ? surface->height : surface->width, sideways ? surface->width : surface->height};
}

static inline const uint32_t *gather(uint32_t *restrict to, const uint32_t *from, ptrdiff_t step, int count)
{
    /* The steps that are spelt out are those that a compiler can vectorize. */
    for (int i = 0; i < count; i++)
        to[i] = step == 0 ? *from : step == -1 ? from[-i] : from[i * step];
    return to;
}

static void store_rows(const ws_surface *surface, ws_box box, const uint32_t *pixels, ptrdiff_t across, ptrdiff_t down)
{
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x += RUN) {
            const uint32_t *from = pixels + (y - box.top) * down + (x - box.left) * across;
            uint32_t gathered[RUN];
            int count = min(RUN, box.right - x);
            store_run(surface, x, y, across == 1 ? from : gather(gathered, from, across, count), count);
        }
    }
}

/* Compilers make one instruction of each. */
static inline quad zip_low(quad a, quad b) { return (quad){a[0], b[0], a[1], b[1]}; }
static inline quad zip_high(quad a, quad b) { return (quad){a[2], b[2], a[3], b[3]}; }

static inline void transpose_square(uint8_t *to, ptrdiff_t stride, const uint32_t *from, ptrdiff_t across, int size)
{
    quad columns[4];
    for (int x = 0; x < 4; x++)
        memcpy(&columns[x], from + x * across, sizeof(quad));
    quad a = zip_low(columns[0], columns[2]), b = zip_low(columns[1], columns[3]);
    quad c = zip_high(columns[0], columns[2]), d = zip_high(columns[1], columns[3]);
    quad rows[4] = {zip_low(a, b), zip_high(a, b), zip_low(c, d), zip_high(c, d)};
    for (int y = 0; y < 4; y++) {
        narrow_quad narrowed = __builtin_convertvector(rows[y], narrow_quad);
        memcpy(to + y * stride, size == 4 ? (void *)&rows[y] : &narrowed, 4 * (size_t)size);
    }
}

/* Where `down` is 1 or -1, and a pixel has a `size` of 2 or 4 bytes. In squares of four pixels a side, the last of
 * which may overlap the one before. */
__attribute__((always_inline))
static inline void store_sideways(const ws_surface *surface, ws_box box, const uint32_t *pixels, ptrdiff_t across,
                                  ptrdiff_t down, int size)
{
    int width = box.right - box.left, height = box.bottom - box.top, first = down > 0 ? 0 : height - 1;
    uint8_t *corner = surface->memory + row_start(surface, box.top + first) + size * (surface->left + box.left);
    ptrdiff_t stride = down * surface->stride, last = width - 4;
    for (int y = 0; y < height; y += 4) {
        uint8_t *to = corner + min(y, height - 4) * stride;
        const uint32_t *from = pixels - first + min(y, height - 4);
        for (ptrdiff_t x = 0; x < last; x += 4)
            transpose_square(to + size * x, stride, from + x * across, across, size);
        transpose_square(to + size * last, stride, from + last * across, across, size);
    }
}

void ws_store(ws_surface *surface, ws_box box, const uint32_t *pixels, ptrdiff_t across, ptrdiff_t down)
{
    if (box.left >= box.right || box.top >= box.bottom)
        return;
    ws_box whole = ws_surface_box(surface), *damage = &surface->damage;
    for (int turns = surface->rotation / 90; turns > 0; turns--) { /* each brings the bottom left to the top left */
        ptrdiff_t was_across = across;
        pixels += (box.bottom - box.top - 1) * down;
        across = -down, down = was_across;
        box = (ws_box){whole.bottom - box.bottom, box.left, whole.bottom - box.top, box.right};
        whole = (ws_box){0, 0, whole.bottom, whole.right};
    }
    bool has_squares = (down == 1 || down == -1) && min(box.right - box.left, box.bottom - box.top) >= 4;
    being_written = surface;
    if (has_squares && surface->bits_per_pixel == 32)
        store_sideways(surface, box, pixels, across, down, 4);
    else if (has_squares && surface->bits_per_pixel == 16)
        store_sideways(surface, box, pixels, across, down, 2);
    else
        store_rows(surface, box, pixels, across, down);
    being_written = NULL;
    *damage = !damage->right ? box : (ws_box){min(damage->left, box.left), min(damage->top, box.top),
                                              max(damage->right, box.right), max(damage->bottom, box.bottom)};
}

void ws_surface_fill(ws_surface *surface, ws_box box, uint32_t rgb)
{
    uint32_t pixel = ws_pack_colour(surface, rgb);
    ws_store(surface, box, &pixel, 0, 0);
}

/* A short channel's bits are repeated, as display hardware does. */
static inline uint32_t unpack_channel(ws_channel channel, uint32_t pixel)
{
    uint32_t value = pixel >> channel.offset << (32 - channel.length);
    for (int filled = channel.length; filled < 8; filled *= 2)
        value |= value >> filled;
    return value >> 24;
}

static inline int index_at(const ws_surface *surface, const uint8_t *row, int x)
{
    int bit = (surface->left + x) * surface->bits_per_pixel;
    return row[bit / 8] >> shift_in_byte(surface, bit) & ((1 << surface->bits_per_pixel) - 1);
}

static inline uint32_t colour_at(const ws_surface *surface, const uint8_t *row, int x)
{
    int bits = surface->bits_per_pixel, bit = (surface->left + x) * bits;
    if (bits <= 8)
        return surface->colours[index_at(surface, row, x)];
    uint32_t pixel = 0;
    if (bits == 32)
        memcpy(&pixel, row + bit / 8, 4);
    else
        memcpy((uint8_t *)&pixel + low_bytes((size_t)bits / 8), row + bit / 8, (size_t)bits / 8);
    return unpack_channel(surface->red, pixel) << 16 | unpack_channel(surface->green, pixel) << 8 |
           unpack_channel(surface->blue, pixel);
}

void ws_surface_read(const ws_surface *surface, uint8_t *rgb)
{
    for (int y = 0; y < surface->height; y++) {
        for (int x = 0; x < surface->width; x++) {
            uint32_t colour = colour_at(surface, surface->memory + row_start(surface, y), x);
            for (int shift = 16; shift >= 0; shift -= 8)
                *rgb++ = (uint8_t)(colour >> shift);
        }
    }
}

/* A bitmap may have another colour in every pixel, and searching the table for each would take seconds. */
static uint32_t pack_roughly(ws_surface *surface, uint32_t rgb)
{
    if (surface->bits_per_pixel > 8)
        return ws_pack_colour(surface, rgb);
    uint16_t *match = &surface->rough_matches[(rgb >> 9 & 0x7c00) | (rgb >> 6 & 0x3e0) | (rgb >> 3 & 0x1f)];
    if (!*match)
        *match = (uint16_t)(1 + ws_pack_colour(surface, (rgb & 0xf8f8f8) | (rgb >> 5 & 0x070707)));
    return *match - 1u;
}

static bool is_byte_at(ws_channel channel, int offset) { return channel.length == 8 && channel.offset == offset; }

void ws_pack_picture(ws_surface *surface, uint32_t *restrict pixels, int count)
{
    if (surface->bits_per_pixel > 8 && !surface->monochrome && is_byte_at(surface->red, 16) &&
        is_byte_at(surface->green, 8) && is_byte_at(surface->blue, 0))
        for (uint32_t opaque = pack_channel(surface->alpha, 0xff); count--; pixels++)
            *pixels |= opaque;
    else if (surface->bits_per_pixel > 8 && !surface->monochrome)
        for (int i = 0; i < count; i++)
            pixels[i] = pack_channels(surface, pixels[i]);
    else
        for (; count--; pixels++)
            *pixels = pack_roughly(surface, *pixels);
}

int ws_surface_show(ws_surface *surface, ws_box box, const ws_surface *bitmap, uint8_t *seen, bool anew)
{
    int width = box.right - box.left, height = box.bottom - box.top, drawn = 0, bits = bitmap->bits_per_pixel;
    uint32_t packed[256];
    for (int i = 0; bits <= 8 && i < 1 << bits; i++)
        packed[i] = ws_pack_colour(surface, bitmap->colours[i]);
    for (int y = 0; y < height; y++, seen += bitmap->stride) {
        const uint8_t *row = bitmap->memory + row_start(bitmap, y * bitmap->height / height);
        if (!anew && !memcmp(seen, row, (size_t)bitmap->stride))
            continue;
        memcpy(seen, row, (size_t)bitmap->stride); /* its owner may be drawing on it still */
        for (int x = 0; x < width; x += RUN) {
            uint32_t run[RUN];
            int count = min(RUN, width - x);
            for (int i = 0; i < count; i++) {
                int at = (x + i) * bitmap->width / width;
                run[i] = bits <= 8 ? packed[index_at(bitmap, seen, at)]
                                   : pack_roughly(surface, colour_at(bitmap, seen, at));
            }
            ws_store(surface, (ws_box){box.left + x, box.top + y, box.left + x + count, box.top + y + 1}, run, 1, 0);
        }
        drawn++;
    }
    return drawn;
}
