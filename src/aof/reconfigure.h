/* CONFIG SET of the directives that act on the log. */
#pragma once

void aofFollowConfig(void);
