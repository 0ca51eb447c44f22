#pragma once

/* Called after a client's FLUSHALL, so that the snapshot can follow. */
void flushOnFlushAll(void (*listener)(void));
