"""The part of libfuse3 that we call. This is cffi's ABI mode: it writes a Python module, and needs no header."""

from cffi import FFI

builder = FFI()
builder.set_source("wscons._device.fuse_abi", None)
builder.cdef("""
struct fuse_session;
struct fuse_pollhandle;
typedef struct fuse_req *fuse_req_t;
struct iovec { void *base; size_t length; };
struct fuse_args { int argc; char **argv; int allocated; };
struct fuse_ctx { uint32_t uid, gid; int32_t pid; };
/* Version 3.17 added a word before fh, which moves fh where a uint64_t is aligned to 4 bytes, as on i386. */
struct fuse_file_info;
struct file_info_before_3_17 { int32_t flags; uint32_t bit_fields[2]; uint64_t fh, rest[2]; };
struct file_info_since_3_17 { int32_t flags; uint32_t bit_fields[3]; uint64_t fh, rest[5]; };
/* Only libfuse looks inside, and its versions differ in the size. */
struct fuse_buf { uint64_t room[32]; };

struct cuse_info { unsigned dev_major, dev_minor, dev_info_argc; char **dev_info_argv; unsigned flags; };
struct cuse_lowlevel_ops {
    void *init;
    void (*init_done)(void *);
    void *destroy;
    void (*open)(fuse_req_t, struct fuse_file_info *);
    void (*read)(fuse_req_t, size_t size, int64_t offset, struct fuse_file_info *);
    void (*write)(fuse_req_t, const char *data, size_t size, int64_t offset, struct fuse_file_info *);
    void *flush;
    void (*release)(fuse_req_t, struct fuse_file_info *);
    void *fsync;
    void (*ioctl)(fuse_req_t, unsigned command, uintptr_t argument, struct fuse_file_info *, unsigned flags,
                  const char *input, size_t input_size, size_t output_size);
    void (*poll)(fuse_req_t, struct fuse_file_info *, struct fuse_pollhandle *);
};

int fuse_version(void);
struct fuse_session *cuse_lowlevel_new(struct fuse_args *, struct cuse_info *, struct cuse_lowlevel_ops *, void *);
int fuse_session_mount(struct fuse_session *, const char *mount_point);
int fuse_session_receive_buf(struct fuse_session *, struct fuse_buf *);
void fuse_session_process_buf(struct fuse_session *, struct fuse_buf *);

struct fuse_ctx *fuse_req_ctx(fuse_req_t);
int fuse_req_interrupted(fuse_req_t);
int fuse_reply_err(fuse_req_t, int error);
int fuse_reply_open(fuse_req_t, void *file_info);
int fuse_reply_buf(fuse_req_t, const char *data, size_t size);
int fuse_reply_write(fuse_req_t, size_t count);
int fuse_reply_ioctl(fuse_req_t, int result, const char *output, size_t size);
int fuse_reply_ioctl_retry(fuse_req_t, struct iovec *input, size_t inputs, struct iovec *output, size_t outputs);
int fuse_reply_poll(fuse_req_t, unsigned events);
int fuse_lowlevel_notify_poll(struct fuse_pollhandle *);
void fuse_pollhandle_destroy(struct fuse_pollhandle *);
""")
