/* The folder that `dir` names. The process works inside it and uses relative paths, but the next start will
 * go by the name, so the two are kept apart: a folder can be removed, renamed or mounted over under a server.
 */
#pragma once

#include <stdbool.h>

/* Absolute, and without symbolic links. */
const char *dataFolderPath(void);

/* Returns false with errno set. Until dataFolderPin it also enters the folder. Afterwards it only takes the
 * name, because threads may be using relative paths. */
bool dataFolderSetPath(const char *path);
void dataFolderPin(void);

typedef enum DataFolderState {
    DATA_FOLDER_ENTERED,
    DATA_FOLDER_ELSEWHERE, /* the name is another folder's */
    DATA_FOLDER_MISSING,
} DataFolderState;

DataFolderState dataFolderState(void);

/* Opens the folder that has the name, or the one that we work in. Each returns -1 with errno set. */
int dataFolderOpenNamed(void);
int dataFolderOpenPresent(void);
bool dataFolderEnter(int folder_fd);
