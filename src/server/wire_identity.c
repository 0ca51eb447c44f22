/* What INFO says about the server and its process. */
#include <limits.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/random.h"
#include "config/config.h"
#include "config/settings/net.h"
#include "config/settings/server.h"
#include "os/clock.h"
#include "os/version.h"
#include "server/identity.h"
#include "server/info.h"
#include "server/subsystem.h"
#include "types/object.h"

static char run_id[RUN_ID_LENGTH + 1];
static char executable[PATH_MAX];
static int64_t started_ms;

const char *serverRunId(void) {
    if (run_id[0] == '\0') {
        randomSecureHex(run_id, RUN_ID_LENGTH);
    }
    return run_id;
}

static bool start(void) {
    started_ms = clockMonotonicMilliseconds();
    if (readlink("/proc/self/exe", executable, sizeof executable - 1) < 0) {
        executable[0] = '\0';
    }
    return true;
}

static void appendServerInfo(Buffer *out) {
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
    infoText(out, "run_id", serverRunId());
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
}

static void appendUsage(Buffer *out, int whose, const char *suffix) {
    struct rusage usage = {0};
    getrusage(whose, &usage);
    bufferPrintf(out, "used_cpu_sys%s:%ld.%06ld\r\nused_cpu_user%s:%ld.%06ld\r\n", suffix,
                 (long)usage.ru_stime.tv_sec, (long)usage.ru_stime.tv_usec, suffix,
                 (long)usage.ru_utime.tv_sec, (long)usage.ru_utime.tv_usec);
}

static void appendCpuInfo(Buffer *out) {
    appendUsage(out, RUSAGE_SELF, "");
    appendUsage(out, RUSAGE_CHILDREN, "_children");
    appendUsage(out, RUSAGE_THREAD, "_main_thread");
}

static void appendClusterInfo(Buffer *out) {
    infoNumber(out, "cluster_enabled", 0);
}

const Subsystem identity_subsystem = {
    .order = ORDER_PROCESS,
    .start = start,
    .info =
        {[INFO_SERVER] = appendServerInfo, [INFO_CPU] = appendCpuInfo, [INFO_CLUSTER] = appendClusterInfo},
};
