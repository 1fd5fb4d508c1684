"""Pictures of characters: from font files, by computation, and from the built-in font."""

from wscons._fonts.loading import load_typeface
from wscons._fonts.typeface import Typeface

__all__ = ["Typeface", "load_typeface"]
