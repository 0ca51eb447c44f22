# src/aof/install.c
# The folder is not synced after a rewritten log is renamed.
s/ && fileSyncFolder(folder_fd)//
