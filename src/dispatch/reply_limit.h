/* Bounds the reply of one request. A command or transaction can name a large value a million times, and no
 * output buffer limit applies to normal clients by default. */
#pragma once

void replyLimitInit(void);
