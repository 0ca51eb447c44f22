/* Unfinished files and folders, which are removed however the program ends, short of SIGKILL. */
#pragma once

/* They are removed in the reverse order, so a folder comes before its files. A signal that the program
 * handles or ignores is left so. */
void partialAdd(const char *path);

/* Removes those that are still there, and forgets them all. */
void partialRemoveAll(void);
