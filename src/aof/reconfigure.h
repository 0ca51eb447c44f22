/* Turning the log on and off and moving it to another folder, while the server runs. */
#pragma once

/* Ties CONFIG SET of the log's directives, and of `dir`, to their effects. */
void aofFollowConfig(void);
/* Until this, the data is still being loaded. */
void aofAllowSwitching(void);

/* Moves to the folder that now has the configured name, if that is not the one we work in. Call it several
 * times a second, and not inside a long job. */
void aofFollowDataFolder(void);
