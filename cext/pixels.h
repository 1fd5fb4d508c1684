/* Pixel formats, for the blitter. */
#pragma once
#include "blitter.h"

uint32_t ws_pack_colour(const ws_surface *surface, uint32_t rgb);
void ws_store_pixels(const ws_surface *surface, int x, int y, const uint32_t *pixels, int count);
