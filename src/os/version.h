#pragma once

#define REDOUBT_VERSION "1.1.0"

/* The Redis whose behaviour Redoubt follows. Clients test for it. */
#define REDIS_VERSION "7.4.0"
#define REDIS_VERSION_NUMBER 0x00070400
