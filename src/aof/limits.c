#include "aof/limits.h"

AofLimits aof_limits = {
    .gathered_bytes = 1 << 20,
    .congested_bytes = 64 << 20,

    .reserve_after_writes = 64,
    .reserve_least_bytes = 1 << 20,
    .reserve_most_bytes = 4 << 20,
    .write_behind_bytes = 8 << 20,

    /* Four blocks, the pipe and the child's share stay below 64 MB. */
    .diff_block_bytes = 10 << 20,
    .diff_pipe_bytes = 1 << 20,
    .diff_send_bytes = 64 << 10,
    .diff_child_bytes = 20 << 20,
    .diff_handshake_ms = 5000,

    .handover_loop_bytes = 256 << 10,
    .handover_sync_bytes = 4 << 20,
    .handover_step_bytes = 8 << 20,

    .draft_write_back_bytes = 2 << 20,
    .draft_sync_bytes = 32 << 20,

    .early_sync_bytes = 1 << 20,
};
