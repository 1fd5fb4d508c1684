"""Reads text from a screenshot by matching each cell against a font's glyphs, pixel for pixel."""

import string

CHARACTERS = string.digits + string.ascii_letters + string.punctuation + "é─│┌┐└┘ "


def _shape(pixels):
    """Where a cell differs from its first pixel, which is the same in any colours and in reverse video."""
    return pixels.translate(bytes(level != pixels[0] for level in range(256)))


class Reader:
    def __init__(self, typeface):
        self.width, self.height = typeface.width, typeface.height
        self._last_picture = None
        self.glyphs = {
            _shape(typeface.coverage(character, **look)): character
            for look in ({"underline": True}, {"bold": True}, {})
            for character in reversed(CHARACTERS)
        }

    def read(self, image, size=None):
        """The text of a grid that is centred on the image. A cell that matches no glyph reads as ¿."""
        grey = image.convert("L")
        if (picture := (grey.tobytes(), grey.size, size)) != self._last_picture:  # waiting sees the same one often
            self._last_picture, self._last_text = picture, self._read(grey, size)
        return self._last_text

    def _read(self, grey, size):
        cols, rows = size or (grey.width // self.width, grey.height // self.height)
        left, top = (grey.width - cols * self.width) // 2, (grey.height - rows * self.height) // 2
        known = {}

        def cell(x, y):
            pixels = grey.crop((x, y, x + self.width, y + self.height)).tobytes()
            if pixels not in known:
                known[pixels] = self.glyphs.get(_shape(pixels), "¿")
            return known[pixels]

        return "\n".join(
            "".join(cell(left + col * self.width, top + row * self.height) for col in range(cols)).rstrip()
            for row in range(rows)
        ).rstrip()
