"""The part of libxkbcommon that we call. This is cffi's ABI mode: it writes a Python module, and needs no header."""

from cffi import FFI

builder = FFI()
builder.set_source("wscons._keymaps.xkb_abi", None)
builder.cdef("""
struct xkb_context;
struct xkb_keymap;
struct xkb_state;
struct xkb_compose_table;
struct xkb_compose_state;
struct xkb_rule_names { const char *rules, *model, *layout, *variant, *options; };

/* On Linux a va_list argument is passed as one pointer. vsnprintf is found in the C library, behind libxkbcommon. */
typedef void (*log_function)(struct xkb_context *, int level, const char *format, void *arguments);
int vsnprintf(char *, size_t, const char *format, void *arguments);

struct xkb_context *xkb_context_new(int flags);
void xkb_context_unref(struct xkb_context *);
void xkb_context_set_log_fn(struct xkb_context *, log_function);
void xkb_context_set_log_level(struct xkb_context *, int level);
int xkb_context_include_path_append_default(struct xkb_context *);

struct xkb_keymap *xkb_keymap_new_from_names(struct xkb_context *, const struct xkb_rule_names *, int flags);
struct xkb_keymap *xkb_keymap_new_from_string(struct xkb_context *, const char *, int format, int flags);
void xkb_keymap_unref(struct xkb_keymap *);
uint32_t xkb_keymap_num_layouts(struct xkb_keymap *);
const char *xkb_keymap_layout_get_name(struct xkb_keymap *, uint32_t layout);

struct xkb_state *xkb_state_new(struct xkb_keymap *);
void xkb_state_unref(struct xkb_state *);
int xkb_state_update_key(struct xkb_state *, uint32_t key, int direction);
int xkb_state_update_mask(struct xkb_state *, uint32_t depressed_mods, uint32_t latched_mods, uint32_t locked_mods,
                          uint32_t depressed_layout, uint32_t latched_layout, uint32_t locked_layout);
uint32_t xkb_state_serialize_mods(struct xkb_state *, int components);
uint32_t xkb_state_serialize_layout(struct xkb_state *, int components);
uint32_t xkb_state_key_get_one_sym(struct xkb_state *, uint32_t key);
uint32_t xkb_keysym_to_utf32(uint32_t keysym);

struct xkb_compose_table *xkb_compose_table_new_from_locale(struct xkb_context *, const char *locale, int flags);
void xkb_compose_table_unref(struct xkb_compose_table *);
struct xkb_compose_state *xkb_compose_state_new(struct xkb_compose_table *, int flags);
void xkb_compose_state_unref(struct xkb_compose_state *);
int xkb_compose_state_feed(struct xkb_compose_state *, uint32_t keysym);
void xkb_compose_state_reset(struct xkb_compose_state *);
int xkb_compose_state_get_status(struct xkb_compose_state *);
int xkb_compose_state_get_utf8(struct xkb_compose_state *, char *, size_t);
""")
