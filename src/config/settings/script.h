/* Settings of scripts and functions. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t busy_reply_threshold; /* milliseconds; 0: never answer -BUSY */
    size_t script_max_memory;     /* bytes that an interpreter may hold; 0: no limit */
    size_t eval_cache_max_memory; /* 0: no limit */
    bool lua_enable_deprecated_api;
} ScriptSettings;

extern ScriptSettings script_settings;
