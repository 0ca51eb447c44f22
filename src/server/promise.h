/* The line in the server log that says which acknowledged writes can be lost under the present settings. */
#pragma once

void promiseLog(void);
