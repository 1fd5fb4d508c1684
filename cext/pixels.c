#include "pixels.h"

#include <string.h>

static uint32_t channel_maximum(ws_channel channel)
{
    return (1u << channel.length) - 1;
}

static uint32_t pack_channel(ws_channel channel, uint32_t level)
{
    return ((level & 0xff) * 0x101 >> (16 - channel.length)) << channel.offset;
}

uint32_t ws_pack_colour(const ws_surface *surface, uint32_t rgb)
{
    return pack_channel(surface->red, rgb >> 16) | pack_channel(surface->green, rgb >> 8) |
           pack_channel(surface->blue, rgb) | pack_channel(surface->alpha, 0xff);
}

static uint8_t *address_of(const ws_surface *surface, int x, int y)
{
    return surface->pixels + (ptrdiff_t)y * surface->stride + (ptrdiff_t)x * surface->bytes_per_pixel;
}

/* Where a 32-bit word keeps its `size` least significant bytes. */
static inline size_t low_bytes(size_t size)
{
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4 - size : 0;
}

static inline void store_narrow(uint8_t *to, const uint32_t *pixels, int count, size_t size)
{
    for (int i = 0; i < count; i++, to += size)
        memcpy(to, (const uint8_t *)&pixels[i] + low_bytes(size), size);
}

void ws_store_pixels(const ws_surface *surface, int x, int y, const uint32_t *pixels, int count)
{
    uint8_t *to = address_of(surface, x, y);
    if (surface->bytes_per_pixel == 4)
        memcpy(to, pixels, (size_t)count * 4);
    else if (surface->bytes_per_pixel == 3)
        store_narrow(to, pixels, count, 3);
    else
        store_narrow(to, pixels, count, 2);
}

static uint8_t unpack_channel(ws_channel channel, uint32_t pixel)
{
    uint32_t maximum = channel_maximum(channel), level = pixel >> channel.offset & maximum;
    return (uint8_t)(maximum == 255 ? level : level * 255 / maximum);
}

void ws_surface_read(const ws_surface *surface, uint8_t *rgb)
{
    size_t size = (size_t)surface->bytes_per_pixel;
    for (int y = 0; y < surface->height; y++) {
        for (int x = 0; x < surface->width; x++) {
            uint32_t pixel = 0;
            memcpy((uint8_t *)&pixel + low_bytes(size), address_of(surface, x, y), size);
            *rgb++ = unpack_channel(surface->red, pixel);
            *rgb++ = unpack_channel(surface->green, pixel);
            *rgb++ = unpack_channel(surface->blue, pixel);
        }
    }
}
