/* For LD_PRELOAD: every sync takes 2 ms longer, as on network block storage. */
#include <sys/syscall.h>
#include <unistd.h>

enum {
    DELAY_US = 2000
};

static int syncSlowly(long call, int fd) {
    usleep(DELAY_US);
    return (int)syscall(call, fd);
}

int fsync(int fd) {
    return syncSlowly(SYS_fsync, fd);
}

int fdatasync(int fildes) {
    return syncSlowly(SYS_fdatasync, fildes);
}
