/* What INFO says about the server and its process. */
#include <limits.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/random.h"
#include "config/config.h"
#include "config/settings/net.h"
#include "config/settings/server.h"
#include "info/fields.h"
#include "info/sections.h"
#include "os/clock.h"
#include "os/version.h"
#include "process/service.h"
#include "process/shutdown.h"
#include "types/object.h"

enum {
    RUN_ID_LENGTH = 40
};

static char run_id[RUN_ID_LENGTH + 1];
static char executable[PATH_MAX];
static int64_t started_ms;

void infoNoteStart(void) {
    randomSecureHex(run_id, RUN_ID_LENGTH);
    started_ms = clockMonotonicMilliseconds();
    if (readlink("/proc/self/exe", executable, sizeof executable - 1) < 0) {
        executable[0] = '\0';
    }
}

static void appendListeners(Buffer *out) {
    if (net_settings.port != 0) {
        bufferAppendText(out, "listener0:name=tcp");
        for (size_t i = 0; i < net_settings.bind.count; i++) {
            bufferPrintf(out, ",bind=%s", net_settings.bind.addresses[i]);
        }
        bufferPrintf(out, ",port=%d\r\n", net_settings.port);
    }
    if (net_settings.unixsocket[0] != '\0') {
        bufferAppendText(out, "listener1:name=unix,bind=");
        infoEndWithText(out, net_settings.unixsocket);
    }
}

void infoServer(Buffer *out) {
    struct utsname system;
    uname(&system);
    uint64_t uptime = (uint64_t)(clockMonotonicMilliseconds() - started_ms) / 1000;
    infoText(out, "redis_version", REDIS_VERSION);
    infoText(out, "redoubt_version", REDOUBT_VERSION);
    infoText(out, "redis_git_sha1", "00000000");
    infoNumber(out, "redis_git_dirty", 0);
    infoNumber(out, "redis_build_id", 0);
    infoText(out, "redis_mode", "standalone");
    bufferPrintf(out, "os:%s %s %s\r\n", system.sysname, system.release, system.machine);
    infoNumber(out, "arch_bits", sizeof(void *) * CHAR_BIT);
    infoText(out, "monotonic_clock", "POSIX clock_gettime");
    infoText(out, "multiplexing_api", "epoll");
    infoText(out, "atomicvar_api", "c11-builtin");
    bufferPrintf(out, "gcc_version:%d.%d.%d\r\n", __GNUC__, __GNUC_MINOR__, __GNUC_PATCHLEVEL__);
    infoNumber(out, "process_id", (uint64_t)getpid());
    infoText(out, "run_id", run_id);
    infoNumber(out, "tcp_port", (uint64_t)net_settings.port);
    infoNumber(out, "server_time_usec", (uint64_t)clockUnixMicroseconds());
    infoNumber(out, "uptime_in_seconds", uptime);
    infoNumber(out, "uptime_in_days", uptime / 86400);
    infoNumber(out, "hz", (uint64_t)server_settings.hz);
    infoNumber(out, "configured_hz", (uint64_t)server_settings.hz);
    infoNumber(out, "lru_clock", (uint64_t)(clockNow() / 1000 % (1 << OBJECT_ACCESS_BITS)));
    infoText(out, "executable", executable);
    infoText(out, "config_file", configFilePath());
    infoNumber(out, "io_threads_active", 0);
    infoText(out, "process_supervised", serviceSupervisorName());
    uint64_t left_ms = 0;
    if (shutdownIsWaiting(&left_ms)) {
        infoNumber(out, "shutdown_in_milliseconds", left_ms);
    }
    appendListeners(out);
}

static void appendUsage(Buffer *out, int whose, const char *suffix) {
    struct rusage usage = {0};
    getrusage(whose, &usage);
    bufferPrintf(out, "used_cpu_sys%s:%ld.%06ld\r\nused_cpu_user%s:%ld.%06ld\r\n", suffix,
                 (long)usage.ru_stime.tv_sec, (long)usage.ru_stime.tv_usec, suffix,
                 (long)usage.ru_utime.tv_sec, (long)usage.ru_utime.tv_usec);
}

void infoCpu(Buffer *out) {
    appendUsage(out, RUSAGE_SELF, "");
    appendUsage(out, RUSAGE_CHILDREN, "_children");
    appendUsage(out, RUSAGE_THREAD, "_main_thread");
}

void infoCluster(Buffer *out) {
    infoNumber(out, "cluster_enabled", 0);
}
