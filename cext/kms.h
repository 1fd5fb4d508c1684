/* The part of the kernel's DRM interface that we use. Debian 12 ships its header only with libdrm.
 * The fields have the kernel's own widths and order, so each architecture pads them as it pads the kernel's. */
#pragma once
#include <stdint.h>
#include <sys/ioctl.h>

typedef struct { size_t size; char *text; } drm_text;
typedef struct { int major, minor, patch; drm_text name, date, description; } drm_version;
typedef struct { uint64_t capability, value; } drm_capability;
typedef struct {
    uint64_t frames, crtcs, connectors, encoders;
    uint32_t frames_count, crtcs_count, connectors_count, encoders_count, min_width, max_width, min_height, max_height;
} drm_resources;
typedef struct {
    uint32_t clock;
    uint16_t width, horizontal_timing[4], height, vertical_timing[4];
    uint32_t refresh, flags, type;
    char name[32];
} drm_mode;
typedef struct {
    uint64_t connectors;
    uint32_t connectors_count, id, frame, x, y, gamma_size, has_mode;
    drm_mode mode;
} drm_crtc;
typedef struct { uint32_t flags, crtc; int32_t x, y; uint32_t width, height, handle; } drm_cursor;
typedef struct { uint32_t crtc, size; uint64_t red, green, blue; } drm_gamma;
typedef struct { uint32_t id, type, crtc, possible_crtcs, possible_clones; } drm_encoder;
typedef struct {
    uint64_t encoders, modes, properties, values;
    uint32_t modes_count, properties_count, encoders_count, encoder, id, type, ordinal, connection;
    uint32_t width_mm, height_mm, subpixel, padding;
} drm_connector;
typedef struct { uint64_t values, names; uint32_t id, flags; char name[32]; uint32_t counts[2]; } drm_property;
typedef struct { uint64_t properties, values; uint32_t properties_count, id, type; } drm_object;
typedef struct { uint64_t value; uint32_t property, id, type; } drm_setting;
typedef struct { uint64_t planes; uint32_t planes_count; } drm_planes;
typedef struct { uint32_t id, crtc, frame, flags, place[4], source[4]; } drm_plane;
typedef struct {
    uint32_t id, width, height, format, flags, handles[4], strides[4], offsets[4];
    uint64_t modifiers[4];
} drm_frame;
typedef struct { uint32_t frame, flags, colour, clips_count; uint64_t clips; } drm_dirty;
typedef struct { uint32_t crtc, frame, flags, reserved; uint64_t user_data; } drm_flip;
typedef struct {
    uint32_t flags, objects_count;
    uint64_t objects, properties_counts, properties, values, reserved, user_data;
} drm_commit;
typedef struct { uint32_t height, width, bits_per_pixel, flags, handle, stride; uint64_t size; } drm_dumb;
typedef struct { uint32_t handle, padding; uint64_t offset; } drm_mapping;

#define DRM_VERSION _IOWR('d', 0x00, drm_version)
#define DRM_SET_CLIENT_CAP _IOW('d', 0x0d, drm_capability)
#define DRM_SET_MASTER _IO('d', 0x1e)
#define DRM_DROP_MASTER _IO('d', 0x1f)
#define DRM_GETRESOURCES _IOWR('d', 0xa0, drm_resources)
#define DRM_GETCRTC _IOWR('d', 0xa1, drm_crtc)
#define DRM_SETCRTC _IOWR('d', 0xa2, drm_crtc)
#define DRM_CURSOR _IOWR('d', 0xa3, drm_cursor)
#define DRM_SETGAMMA _IOWR('d', 0xa5, drm_gamma)
#define DRM_GETENCODER _IOWR('d', 0xa6, drm_encoder)
#define DRM_GETCONNECTOR _IOWR('d', 0xa7, drm_connector)
#define DRM_GETPROPERTY _IOWR('d', 0xaa, drm_property)
#define DRM_RMFB _IOWR('d', 0xaf, uint32_t)
#define DRM_PAGE_FLIP _IOWR('d', 0xb0, drm_flip)
#define DRM_DIRTYFB _IOWR('d', 0xb1, drm_dirty)
#define DRM_CREATE_DUMB _IOWR('d', 0xb2, drm_dumb)
#define DRM_MAP_DUMB _IOWR('d', 0xb3, drm_mapping)
#define DRM_DESTROY_DUMB _IOWR('d', 0xb4, uint32_t)
#define DRM_GETPLANERESOURCES _IOWR('d', 0xb5, drm_planes)
#define DRM_SETPLANE _IOWR('d', 0xb7, drm_plane)
#define DRM_ADDFB2 _IOWR('d', 0xb8, drm_frame)
#define DRM_OBJ_GETPROPERTIES _IOWR('d', 0xb9, drm_object)
#define DRM_OBJ_SETPROPERTY _IOWR('d', 0xba, drm_setting)
#define DRM_ATOMIC _IOWR('d', 0xbc, drm_commit)
